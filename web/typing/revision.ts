/** The keys that turn one text into another, for a program whose cursor is at the end of it. */

export interface Revision {
  backspaces: number;
  text: string;
}

/** One Backspace removes a whole emoji, however many code points it has. */
const lengthOf = (text: string): number =>
  [...(Intl.Segmenter ? new Intl.Segmenter().segment(text) : text)].length;

export function revise(before: string, after: string): Revision {
  let shared = 0;
  for (const character of before) {
    if (!after.startsWith(character, shared)) break;
    shared += character.length;
  }
  return { backspaces: lengthOf(before.slice(shared)), text: after.slice(shared) };
}
