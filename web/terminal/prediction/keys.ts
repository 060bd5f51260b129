/** What a piece of input means to a line editor, and whether its echo would prove anything. */

import type { Edit } from './line.ts';

const EDITS = new Map<string, Edit>([
  ['\x7f', { kind: 'backspace' }],
  ['\x1b[D', { kind: 'left' }],
  ['\x1bOD', { kind: 'left' }],
  ['\x1b[C', { kind: 'right' }],
  ['\x1bOC', { kind: 'right' }],
]);

/** A focus report, or a key's release in the kitty keyboard protocol. */
export const INERT = /^\x1b\[([IO]|[\d:]+;\d+:3[u~A-Z])$/;
/** Enter, the keypad's Enter, or Ctrl with D, J, M or O, in any encoding: each hands a line to the program. */
export const SUBMITS = /[\r\n\x04\x0f]|\x1bOM|\x1b\[(13|57414|100|106|109|111)[:;u]/;
/** Password prompts echo `*`, a dot, a blank or an `x`, so these are the only echoes that count. */
export const NO_MASK = /^(?!x)[\p{L}\p{N}]$/iu;

/** Undefined for Enter, any other control key, and a paste. */
export function editOf(data: string, widthOf: (codePoint: number) => number): Edit | undefined {
  if (!/^\P{C}$/u.test(data)) return EDITS.get(data);
  const width = widthOf(data.codePointAt(0) ?? 0);
  return width > 0 ? { kind: 'insert', text: data, width } : undefined;
}
