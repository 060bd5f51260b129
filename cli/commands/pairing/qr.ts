/** Draws a QR code in text, with two modules to a character. */

import QRCode from 'qrcode-terminal/vendor/QRCode/index.js';

const SMALLEST_VERSION = -1;
/** A screen has no scratches, and the lowest level makes the smallest code. */
const LOW_CORRECTION = 1;
/** The standard asks for four, which would not fit 24 rows. */
const MARGIN_MODULES = 2;

/** From the 256-colour palette, which themes leave alone. */
const WHITE_INK = '\x1b[38;5;231m';
const BLACK_PAPER = '\x1b[48;5;16m';
const RESET = '\x1b[0m';

/** `any` brings its own colours. The others are drawn with the terminal's, for a theme of that kind. */
export type Theme = 'any' | 'dark' | 'light';

export function drawQr(text: string, theme: Theme): string[] {
  const code = new QRCode(SMALLEST_VERSION, LOW_CORRECTION);
  code.addData(text);
  code.make();
  const side = code.modules.length + 2 * MARGIN_MODULES;
  const inked = (row: number, column: number): number => {
    const dark = code.modules[row - MARGIN_MODULES]?.[column - MARGIN_MODULES] ?? false;
    return Number(row < side && dark === (theme === 'light'));
  };
  return Array.from({ length: Math.ceil(side / 2) }, (_, line) => {
    const row = 2 * line;
    const cells = Array.from({ length: side }, (_, x) => ' ▀▄█'[inked(row, x) + 2 * inked(row + 1, x)]).join(
      '',
    );
    if (theme !== 'any') return cells;
    // The side is odd, so the lower half of the last line is not part of the code.
    return WHITE_INK + (row + 1 < side ? BLACK_PAPER : '') + cells + RESET;
  });
}
