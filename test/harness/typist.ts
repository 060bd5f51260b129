/** A phone in front of a program that prints each byte it is sent, with a stand-in for an input method. */

import { expect } from 'vitest';
import { pairPhone } from './browser.ts';
import { startMachine } from './machine.ts';

export const KITTY = '\\033[>1u';
export const BRACKETED_PASTE = '\\033[?2004h';
const IME_KEY = { key: 'Unidentified', windowsVirtualKeyCode: 229 };
/** As `cat -vT`, but it leaves UTF-8 readable. */
const ECHO = String.raw`perl -e '$|=1; while (sysread STDIN, $_, 4096) { s/([\0-\x1f\x7f])/"^".chr(ord($1)^64)/ge; print }'`;

export async function startTypist(modes = '', options = {}) {
  const machine = await startMachine();
  const session = await machine.run(`stty raw -echo; printf '${modes}ready>'; exec ${ECHO}`);
  const phone = await pairPhone(machine, options);
  await phone.shows('ready>');
  const devtools = await phone.page.context().newCDPSession(phone.page);
  /** Android wraps each edit in a key that says nothing. */
  const edit = async (method, params) => {
    await devtools.send('Input.dispatchKeyEvent', { type: 'rawKeyDown', ...IME_KEY });
    await devtools.send(method, params);
    await devtools.send('Input.dispatchKeyEvent', { type: 'keyUp', ...IME_KEY });
  };
  const caretAfter = (text) => ({ text, selectionStart: text.length, selectionEnd: text.length });
  const received = async () => (await phone.text()).slice('ready>'.length);
  let seen = '';

  return {
    machine,
    session,
    phone,
    received,
    /** Waits until exactly this has arrived since the last call. */
    async receives(text) {
      seen += text;
      await expect.poll(received).toBe(seen);
    },
    async compose(...stages) {
      for (const text of stages) await edit('Input.imeSetComposition', caretAfter(text));
    },
    /** Takes up a word that was already committed, as Android does on Backspace. */
    async recompose(word) {
      const end = await phone.terminal(({ textarea }) => textarea.value.length);
      const range = { replacementStart: end - word.length, replacementEnd: end };
      await edit('Input.imeSetComposition', { ...caretAfter(word), ...range });
    },
    commit: (text) => edit('Input.insertText', { text }),
    backspace: () =>
      edit('Input.dispatchKeyEvent', { type: 'rawKeyDown', ...IME_KEY, commands: ['deleteBackward'] }),
    touch: (type, ...touchPoints) => devtools.send('Input.dispatchTouchEvent', { type, touchPoints }),
  };
}
