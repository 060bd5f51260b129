/** Paints a guess over the terminal, cell by cell, and leaves the screen itself alone. */

import './overlay.css';
import type { Terminal } from '@xterm/xterm';
import { coreOf } from '../../../protocol/screen/internals.ts';
import { cellOf } from '../grid.ts';
import { type Color, widthAt } from './line.ts';
import type { Guess } from './predictor.ts';

type Paint = { css: string };
/** The colours in force, which include those that the program set. Only the browser's xterm.js has them. */
type Colors = Record<'foreground' | 'background' | 'cursor' | 'cursorAccent', Paint> & { ansi: Paint[] };
type Themed = Terminal & { _core: { _themeService: { colors: Colors } } };

export class Overlay {
  private readonly element = document.createElement('div');

  constructor(private readonly terminal: Terminal) {
    this.element.className = 'prediction';
    this.element.ariaHidden = 'true';
    // Inside the screen, so that it pans with it.
    terminal.screenElement?.append(this.element);
  }

  draw(guess: Guess | undefined): void {
    const { terminal, element } = this;
    const y = guess ? guess.actual.row - terminal.buffer.active.viewportY : -1;
    if (!guess || y < 0 || y >= terminal.rows) {
      element.replaceChildren();
      return;
    }
    const { width, height } = cellOf(terminal);
    const { fontSize, fontFamily } = terminal.options;
    element.style.top = `${y * height}px`;
    element.style.font = `${fontSize}px/${height}px ${fontFamily}`;
    element.style.setProperty('--cell-width', `${width}px`);
    element.replaceChildren(...guess.predicted.cells.flatMap((_, x) => this.cover(guess, x) ?? []));
  }

  dispose(): void {
    this.element.remove();
  }

  /** What hides a column that is about to change, or that holds either cursor. */
  private cover({ actual, predicted }: Guess, x: number): HTMLElement | undefined {
    const [was, cell] = [actual.cells[x], predicted.cells[x]];
    if (!cell?.text) return undefined;
    const span = widthAt(predicted.cells, x);
    const differs = cell.text !== was?.text || cell.faint !== was.faint;
    // A typed space changes nothing, but is a glyph like any other.
    const passed = x >= actual.caret && x < predicted.caret;
    if (!differs && !passed && x !== predicted.caret && x !== actual.caret) return undefined;

    const { colors } = (this.terminal as Themed)._core._themeService;
    const css = (color: Color) => (typeof color === 'number' ? colors.ansi[color]?.css : color);
    const cover = document.createElement('span');
    cover.textContent = cell.text;
    cover.classList.toggle('predicted', cell.text === ' ' ? passed : differs);
    cover.style.setProperty('--column', `${x}`);
    cover.style.setProperty('--span', `${span}`);
    cover.style.color = css(cell.foreground) ?? colors.foreground.css;
    cover.style.background = css(cell.background) ?? colors.background.css;
    if (x === predicted.caret) this.drawCursor(cover, colors);
    return cover;
  }

  private drawCursor(cover: HTMLElement, colors: Colors): void {
    const { modes, options } = this.terminal;
    const asked = coreOf(this.terminal).coreService.decPrivateModes.cursorStyle;
    const shape = modes.showCursor ? (asked ?? options.cursorStyle) : 'block';
    cover.classList.add('prediction-cursor', `prediction-${shape}`);
    cover.style.setProperty('--cursor', (modes.showCursor ? colors.cursor : colors.foreground).css);
    if (shape === 'block') cover.style.color = colors.cursorAccent.css;
  }
}
