/** Reads what the user types for the one key that is not the program's: Ctrl-]. */

import { ANSWERS } from './local-terminal.ts';

/** Ctrl-] as a byte or in the kitty protocol (with any lock keys), and the brackets of a paste. */
const NOTABLE = /\x1d|\x1b\[93(:\d*)*;(5|69|133|197)(:[12])?u|\x1b\[20[01]~/g;
const PASTE_START = '\x1b[200~';
const PASTE_END = '\x1b[201~';

export class Keys {
  private pasting = false;
  /** The end of the last read, in case a paste's bracket is split across two. */
  private tail = '';

  /** Returns what the program should get, and whether the user then asked to detach. */
  read(bytes: Buffer): { input: Buffer; detach: boolean } {
    const raw = bytes.toString('latin1');
    const typed = this.pasting || raw.includes(PASTE_START) ? raw : raw.replace(ANSWERS, '');
    const { tail } = this;
    this.tail = (tail + typed).slice(1 - PASTE_END.length);
    for (const { 0: found, index } of (tail + typed).matchAll(NOTABLE)) {
      if (found === PASTE_START || found === PASTE_END) this.pasting = found === PASTE_START;
      else if (!this.pasting && index + found.length > tail.length) {
        return {
          input: Buffer.from(typed.slice(0, Math.max(0, index - tail.length)), 'latin1'),
          detach: true,
        };
      }
    }
    return { input: Buffer.from(typed, 'latin1'), detach: false };
  }
}
