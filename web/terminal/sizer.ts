/** Works out what size would fit a frame, and shrinks the text while the session is wider than that. */

import type { Terminal } from '@xterm/xterm';
import type { Size } from '../../protocol/messages.ts';
import { hasTouch, keyboardHeight } from '../state/viewport.ts';
import { type Box, sizeThatFits } from './geometry.ts';

export const FONT_PX = hasTouch ? 13 : 14;
/** Eighty columns just fit across a phone at this size. What is wider still is panned. */
const SMALLEST_FONT_PX = 7.5;
const FONT_STEP_PX = 0.25;

export const boxOf = (frame: HTMLElement): Box => ({ width: frame.clientWidth, height: frame.clientHeight });

export function cellOf(terminal: Terminal): Box {
  const cell = terminal.dimensions?.css.cell;
  // A terminal that is not on show has no measure yet.
  return cell?.width ? { ...cell } : { width: FONT_PX * 0.6, height: FONT_PX * 1.2 };
}

export class Sizer {
  private measured: { width: number; size: Size } | undefined;

  constructor(
    private readonly terminal: Terminal,
    private readonly frame: HTMLElement,
  ) {}

  /** The size that fills the frame at the usual font size, as if no soft keyboard were open. */
  measure(): Size {
    const { width, height } = boxOf(this.frame);
    if (keyboardHeight.value > 0 && this.measured?.width === width) return this.measured.size;
    this.terminal.options.fontSize = FONT_PX;
    const size = sizeThatFits({ width, height: height + keyboardHeight.value }, cellOf(this.terminal));
    this.measured = { width, size };
    this.scale();
    return size;
  }

  scale(): void {
    const { terminal } = this;
    const excess = (): number => (terminal.cols * cellOf(terminal).width) / this.frame.clientWidth;
    let px = FONT_PX;
    terminal.options.fontSize = px;
    // Cells snap to device pixels, so the first estimate may be a step too large.
    while (excess() > 1 && px > SMALLEST_FONT_PX) {
      px = Math.max(SMALLEST_FONT_PX, Math.min(px - FONT_STEP_PX, px / excess()));
      terminal.options.fontSize = px;
    }
  }
}
