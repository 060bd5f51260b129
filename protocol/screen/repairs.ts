/** Works around the places where two xterm.js terminals in the same state would come to differ. */

import type { Size } from '../messages.ts';
import { type Core, coreOf, type Xterm } from './internals.ts';

/**
 * xterm.js mends a half-overwritten wide character only at the ends of each piece of text. In two
 * modes that makes the screen depend on where the stream was cut, so there each character is a piece.
 */
export function printAlikeInAnyPieces({ _inputHandler: handler, coreService }: Core): void {
  const print = handler.print.bind(handler);
  handler.print = (codePoints, start, end) => {
    if (coreService.decPrivateModes.wraparound && !coreService.modes.insertMode)
      print(codePoints, start, end);
    else for (let at = start; at < end; at++) print(codePoints, at, at + 1);
  };
}

export function resizeSafely(terminal: Xterm, { cols, rows }: Size): void {
  const { normal, alt } = coreOf(terminal)._bufferService.buffers;
  // Narrowing a full history writes the lines that no longer fit at negative indexes, which wrap
  // around the circular buffer and overwrite the bottom of the screen.
  const { set } = normal.lines;
  normal.lines.set = (index, line) => index >= 0 && set.call(normal.lines, index, line);
  try {
    terminal.resize(cols, rows);
  } finally {
    normal.lines.set = set;
  }
  // The alternate buffer is not shrunk while it is unused, which would give it a history.
  if (alt.lines.length === 0) alt.lines.maxLength = rows;
}
