/** Writes terminal input so that a person can see every key in it. */

const ARROWS: Record<string, string> = { A: '↑', B: '↓', C: '→', D: '←' };
const NAMED: Record<string, string> = { '\r': '⏎\n', '\t': '⇥', '\x7f': '⌫', '\x1b': '⎋' };

export function spellKeys(input: string): string {
  return input
    .replace(/\x1b\[20[01]~/g, '')
    .replace(/\x1b[[O]([A-D])/g, (keys, final: string) => ARROWS[final] ?? keys)
    .replace(/[\x00-\x1f\x7f]/g, (key) => NAMED[key] ?? `^${String.fromCharCode(key.charCodeAt(0) + 64)}`)
    .replace(/\p{Bidi_Control}/gu, '�');
}
