/** All that is typed into one terminal, from a keyboard or from the key bar. */

import { signal } from '@preact/signals';
import type { Terminal } from '@xterm/xterm';

export interface Stroke {
  key: string;
  code: string;
  /** Deprecated in the DOM, but it is what xterm.js reads. */
  keyCode: number;
  ctrlKey?: boolean;
}

/** Its listeners end with the terminal. */
export class Keyboard {
  /** Control is held down for the next key. */
  readonly control = signal(false);

  constructor(
    private readonly terminal: Terminal,
    send: (data: string | Uint8Array) => void,
  ) {
    terminal.onData((data) => send(this.modified(data)));
    // The oldest mouse encoding is bytes, not text.
    terminal.onBinary((data) => send(Uint8Array.from(data, (char) => char.charCodeAt(0))));
    // xterm.js takes the focus when a key is released, which for ours would raise the soft keyboard.
    terminal.attachCustomKeyEventHandler((event) => event.isTrusted || event.type !== 'keyup');
  }

  focus(): void {
    this.terminal.focus();
  }

  /** Goes the way of a real key, so it is encoded for whatever modes the program has set. */
  press(stroke: Stroke): void {
    const init = { ctrlKey: this.control.value, ...stroke, cancelable: true };
    this.control.value = false;
    for (const type of ['keydown', 'keyup'])
      this.terminal.textarea?.dispatchEvent(new KeyboardEvent(type, init));
  }

  toggleControl(): void {
    this.control.value = !this.control.value;
    if (this.control.value) this.focus();
  }

  private modified(data: string): string {
    if (!this.control.value || data.length !== 1) return data;
    this.control.value = false;
    return /[ @-_a-z]/.test(data) ? String.fromCharCode(data.charCodeAt(0) & 0x1f) : data;
  }
}
