/** Converts between a terminal's cells, history included, and places in the window. */

import type { IBufferCellPosition, Terminal } from '@xterm/xterm';
import { type Box, clamp, type Point } from './geometry.ts';

/** A column and a line of the buffer, both from 0. */
export type Cell = IBufferCellPosition;

/** A terminal that is not on show has no measure yet. These are a common font's proportions. */
const USUAL_CELL_EM = { width: 0.6, height: 1.2 };

export function cellOf(terminal: Terminal): Box {
  const cell = terminal.dimensions?.css.cell;
  const em = terminal.options.fontSize ?? 1;
  return cell?.width ? { ...cell } : { width: em * USUAL_CELL_EM.width, height: em * USUAL_CELL_EM.height };
}

const screenOf = (terminal: Terminal): DOMRect =>
  terminal.screenElement?.getBoundingClientRect() ?? new DOMRect();

export function isOnScreen(terminal: Terminal, { x, y }: Point): boolean {
  const { left, right, top, bottom } = screenOf(terminal);
  return x >= left && x < right && y >= top && y < bottom;
}

/** The nearest cell on show. */
export function cellAt(terminal: Terminal, { x, y }: Point): Cell {
  const [{ left, top }, { width, height }] = [screenOf(terminal), cellOf(terminal)];
  return {
    x: clamp(Math.floor((x - left) / width), 0, terminal.cols - 1),
    y: clamp(Math.floor((y - top) / height), 0, terminal.rows - 1) + terminal.buffer.active.viewportY,
  };
}

/** A cell's top left corner. */
export function cornerOf(terminal: Terminal, { x, y }: Cell): Point {
  const [{ left, top }, { width, height }] = [screenOf(terminal), cellOf(terminal)];
  return { x: left + x * width, y: top + (y - terminal.buffer.active.viewportY) * height };
}
