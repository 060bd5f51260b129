/** The device's clipboard. A page on plain HTTP has no `navigator.clipboard`, and any page may be refused it. */

import { notify } from '../../state/notice.ts';

/** Says whether it worked. Browsers allow it only in answer to a tap or a key. */
export async function copy(text: string): Promise<boolean> {
  const copied = await write(text);
  notify(
    copied ? 'Copied' : 'The browser refused to copy. Allow this site to use the clipboard, and try again.',
  );
  return copied;
}

/** Undefined where it cannot be read. */
export async function readClipboard(): Promise<string | undefined> {
  try {
    return await navigator.clipboard.readText();
  } catch {
    return undefined;
  }
}

async function write(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return writeThroughField(text);
  }
}

function writeThroughField(text: string): boolean {
  const focused = document.activeElement;
  // Being read-only, it raises no keyboard.
  const field = Object.assign(document.createElement('textarea'), { value: text, readOnly: true });
  field.className = 'copy-field';
  // All that is outside a modal dialog is inert.
  (document.querySelector('dialog[open]') ?? document.body).append(field);
  field.select();
  field.setSelectionRange(0, text.length);
  const copied = document.execCommand('copy');
  field.remove();
  if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
  return copied;
}
