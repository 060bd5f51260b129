/** What counts as a web address in a program's output. */

const PART = String.raw`[^\s<>"'\x60()[\]{}|\p{C}\u2500-\u259f\u3000-\u303f\uff00-\uff0f]`;
const BRACKETED = String.raw`\(${PART}*\)|\[${PART}*\]`;

/** Brackets belong to it only in pairs. A box's border and the punctuation of a sentence do not. */
export const ADDRESS = new RegExp(String.raw`\bhttps?://(?:${PART}|${BRACKETED})+(?<![.,;:!?*])`, 'giu');

/** Undefined for any scheme but http and https: others run scripts or start apps. */
export function webAddress(text: string): URL | undefined {
  try {
    const url = new URL(text);
    return url.protocol === 'http:' || url.protocol === 'https:' ? url : undefined;
  } catch {
    return undefined;
  }
}

/** The text begins with the site that it leads to: no user name or look-alike letter disguises it. */
export const showsItsSite = (text: string, url: URL): boolean =>
  !url.username && !url.password && text.toLowerCase().startsWith(url.origin);
