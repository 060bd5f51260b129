/** Moves a terminal that is larger than its frame: after the cursor, or under a finger. */

import type { Terminal } from '@xterm/xterm';
import type { Dispose } from '../../protocol/emitter.ts';
import { listen } from '../ui/listen.ts';
import { panAcross, panDown } from './geometry.ts';
import { boxOf, cellOf } from './sizer.ts';

/** A finger that moves less than this is tapping. */
const TAP_SLOP_PX = 8;

interface Drag {
  x: number;
  y: number;
  left: number;
  top: number;
  /** A `scroll` is left to xterm.js, which moves the history or tells the program. */
  kind: 'tap' | 'pan' | 'scroll';
}

export class Panner {
  private following = true;
  private drag: Drag | undefined;
  private readonly stops: Dispose[];

  constructor(
    private readonly terminal: Terminal,
    private readonly frame: HTMLElement,
    private readonly predictedColumn: () => number | undefined,
  ) {
    // xterm.js cancels every touch, so the browser neither scrolls the frame nor turns a tap into a click.
    this.stops = [
      listen<TouchEvent>(frame, 'touchstart', (event) => this.touched(event), { passive: true }),
      listen<TouchEvent>(frame, 'touchmove', (event) => this.moved(event), { passive: false }),
      listen<TouchEvent>(frame, 'touchend', (event) => this.lifted(event)),
      listen(frame, 'click', () => terminal.focus()),
      listen(frame, 'wheel', () => this.release(), { passive: true }),
    ];
  }

  /** Brings the cursor back into view, and keeps it there until the next pan. */
  follow(): void {
    this.following = true;
    this.update();
  }

  update(): void {
    if (!this.following) return;
    const { terminal, frame } = this;
    const { cursorX, cursorY } = terminal.buffer.active;
    const [box, cell] = [boxOf(frame), cellOf(terminal)];
    const { showCursor } = terminal.modes;
    frame.scrollTop = panDown(box, cell, this.lastUsedRow(), showCursor ? cursorY : undefined);
    const column = this.predictedColumn() ?? (showCursor ? cursorX : undefined);
    if (column !== undefined) frame.scrollLeft = panAcross(box, cell, column);
  }

  dispose(): void {
    for (const stop of this.stops) stop();
  }

  private release(): void {
    this.following = false;
  }

  private lastUsedRow(): number {
    const buffer = this.terminal.buffer.active;
    let row = this.terminal.rows - 1;
    while (
      row > 0 &&
      !buffer
        .getLine(buffer.baseY + row)
        ?.translateToString()
        .trim()
    )
      row--;
    return row;
  }

  private touched({ touches }: TouchEvent): void {
    const [touch, second] = touches;
    const { scrollLeft: left, scrollTop: top } = this.frame;
    this.drag = touch && !second ? { x: touch.clientX, y: touch.clientY, left, top, kind: 'tap' } : undefined;
  }

  private moved(event: TouchEvent): void {
    const { drag, frame } = this;
    const [touch] = event.touches;
    if (!drag || !touch) return;
    const [dx, dy] = [drag.x - touch.clientX, drag.y - touch.clientY];
    if (drag.kind === 'tap' && Math.hypot(dx, dy) > TAP_SLOP_PX) {
      const room = dy < 0 ? frame.scrollTop : frame.scrollHeight - frame.clientHeight - frame.scrollTop;
      drag.kind = Math.abs(dx) > Math.abs(dy) || room >= 1 ? 'pan' : 'scroll';
    }
    if (drag.kind === 'scroll') return;
    event.stopPropagation();
    if (drag.kind === 'tap') return;
    this.release();
    frame.scrollTo(drag.left + dx, drag.top + dy);
  }

  private lifted(event: TouchEvent): void {
    if (this.drag?.kind !== 'tap') return;
    // A click would follow a tap beside the terminal, and take the focus away again.
    event.preventDefault();
    this.terminal.focus();
  }
}
