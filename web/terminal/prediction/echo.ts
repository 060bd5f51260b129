/** Works out which of the keys in flight account for a change to the line. */

import { NO_MASK } from './keys.ts';
import { alike, type Edit, edited, type Line } from './line.ts';

export interface Key {
  seq: number;
  edit: Edit;
  /** Keys share an epoch while nothing that cannot be predicted comes between them. */
  epoch: number;
  /** When its echo is overdue. Set once the daemon has acknowledged it. */
  dueAt?: number;
}

export interface Echo {
  /** How many keys came before the echoed ones, and did nothing that was seen. */
  skipped: number;
  /** The last key that was echoed. */
  last: Key;
  /** The leftmost column that the caret reached. */
  leftmost: number;
  /** A typed character appeared where it had not been: the program shows what is typed. */
  proof: boolean;
}

/** The line after each key, as far as that can be told. */
export function* replay(from: Line, keys: readonly Key[]): Generator<[Key, Line]> {
  let line: Line | undefined = from;
  for (const key of keys) {
    line = key.epoch === keys[0]?.epoch ? edited(line, key.edit) : undefined;
    if (!line) return;
    yield [key, line];
  }
}

/** The earliest and shortest run of keys that turns one line into the other. */
export function findEcho(from: Line, to: Line, keys: readonly Key[]): Echo | undefined {
  for (let skipped = 0; skipped < keys.length; skipped++) {
    let leftmost = from.caret;
    let proof = false;
    for (const [last, line] of replay(from, keys.slice(skipped))) {
      const { edit } = last;
      leftmost = Math.min(leftmost, line.caret);
      if (edit.kind === 'insert') proof ||= appeared(edit.text, line.caret - edit.width, from, to);
      if (alike(line, to)) return { skipped, last, leftmost, proof };
    }
  }
  return undefined;
}

function appeared(text: string, column: number, from: Line, to: Line): boolean {
  const [was, is] = [from.cells[column], to.cells[column]];
  if (!NO_MASK.test(text) || is?.text !== text || column >= to.caret) return false;
  return was?.text !== text || (was.faint && !is.faint);
}
