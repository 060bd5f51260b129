/** Whether a notification shows all of a text. No browser tells, so this assumes a small one. */

const ROWS = 4;
/** Of average letters, on a narrow phone. */
const COLUMNS = 36;
/** Letters that take more room than the average. Anything outside ASCII counts double. */
const WIDE = /[A-Zmw@%&#]/;

function widthOf(text: string): number {
  const widths = [...text].map((char) => (char > '~' ? 2 : WIDE.test(char) ? 1.5 : 1));
  return widths.reduce((sum, width) => sum + width, 0);
}

/** Lines break between words, and within a word that is longer than a row. */
function rowsOf(line: string): number {
  let rows = 1;
  let used = 0;
  for (const word of line.replaceAll('\t', '        ').split(/(?<= )/)) {
    if (used > 0 && used + widthOf(word) > COLUMNS) [rows, used] = [rows + 1, 0];
    for (used += widthOf(word); used > COLUMNS; used -= COLUMNS) rows++;
  }
  return rows;
}

export const fits = (text: string): boolean =>
  text.split('\n').reduce((rows, line) => rows + rowsOf(line), 0) <= ROWS;
