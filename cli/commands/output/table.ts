/** Lines text up in columns. */

const GAP = 2;
const STYLING = /\x1b\[[\d;]*m/g;
const ASCII = /^[ -~]*$/;
/** Hangul, the CJK blocks, full-width forms and emoji take two cells. */
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uff01-\uff60\u{1f300}-\u{1faff}\u{20000}-\u{3fffd}]/gu;

/** How many cells `text` takes on a terminal. */
export function widthOf(text: string): number {
  const visible = text.replace(STYLING, '');
  return ASCII.test(visible)
    ? visible.length
    : [...visible.replace(WIDE, '..').replace(/\p{M}/gu, '')].length;
}

/** With `maxWidth`, the last column is cut to fit, so it must not be styled. */
export function table(rows: readonly string[][], maxWidth = Number.POSITIVE_INFINITY): string[] {
  const widths = (rows[0] ?? []).map((_, at) => Math.max(...rows.map((row) => widthOf(row[at] ?? ''))));
  return rows.map((row) => {
    const padded = row
      .slice(0, -1)
      .map((cell, at) => cell + ' '.repeat((widths[at] ?? 0) - widthOf(cell) + GAP));
    const start = padded.join('');
    return (start + cut(row.at(-1) ?? '', maxWidth - widthOf(start))).trimEnd();
  });
}

/** A column that has less room than this wraps instead: a stub would say nothing. */
const MIN_CUT_WIDTH = 10;

function cut(text: string, room: number): string {
  const width = Math.max(room, MIN_CUT_WIDTH);
  if (widthOf(text) <= width) return text;
  const kept = [...text].slice(0, width - 1);
  while (widthOf(kept.join('')) >= width) kept.pop();
  return `${kept.join('')}…`;
}
