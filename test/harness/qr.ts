/** Scans a printed QR code as a camera would: from the pixels that a terminal draws for the text. */

import jsQR from 'jsqr';

/** The default colours, as brightness. */
export const THEMES = {
  dark: { foreground: 204, background: 30 },
  light: { foreground: 51, background: 250 },
};

/** The two entries of the 256-colour palette that the code may use, as no theme changes them. */
const PALETTE = { 16: 0, 231: 255 };
/** Which halves of its cell a character inks. Any other text is drawn as a smudge. */
const BLOCKS = { ' ': [0, 0], '▀': [1, 0], '▄': [0, 1], '█': [1, 1] };
const SMUDGE = [0.3, 0.3];
const HALF_CELL_PIXELS = 4;
const MARGIN_PIXELS = 16;
const TOKEN = /\x1b\[([\d;?]*)([a-zA-Z])|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)|[^\r]/gu;

/** The brightness of every half cell, row by row. */
function draw(text, theme) {
  const rows = [[], []];
  let pen = { ...theme };
  for (const [token, params, final] of text.matchAll(TOKEN)) {
    if (final === 'm') pen = restyle(pen, params.split(';').map(Number), theme);
    else if (token === '\n') rows.push([], []);
    else if (token[0] !== '\x1b') {
      for (const [half, ink] of (BLOCKS[token] ?? SMUDGE).entries()) {
        rows.at(half - 2).push(ink * pen.foreground + (1 - ink) * pen.background);
      }
    }
  }
  return rows;
}

function restyle(pen, codes, theme) {
  if (codes.length === 0) return pen;
  const [code] = codes;
  const layer = { 38: 'foreground', 39: 'foreground', 48: 'background', 49: 'background' }[code];
  if (code === 38 || code === 48) {
    return restyle({ ...pen, [layer]: PALETTE[codes[2]] ?? 128 }, codes.slice(3), theme);
  }
  const next = code === 0 ? theme : layer ? { ...pen, [layer]: theme[layer] } : pen;
  return restyle(next, codes.slice(1), theme);
}

/** What the code says on one theme, if it scans. Only some cameras read an `inverted` code. */
export function scanQr(printedText, theme, { inverted = false } = {}) {
  const rows = draw(printedText, THEMES[theme]);
  const width = Math.max(...rows.map((row) => row.length)) * HALF_CELL_PIXELS + 2 * MARGIN_PIXELS;
  const height = rows.length * HALF_CELL_PIXELS + 2 * MARGIN_PIXELS;
  const pixels = new Uint8ClampedArray(width * height * 4);
  const half = (pixel) => Math.floor((pixel - MARGIN_PIXELS) / HALF_CELL_PIXELS);
  for (let at = 0; at < width * height; at++) {
    const shade = rows[half(Math.floor(at / width))]?.[half(at % width)] ?? THEMES[theme].background;
    pixels.fill(inverted ? 255 - shade : shade, at * 4, at * 4 + 3);
  }
  return jsQR(pixels, width, height, { inversionAttempts: 'dontInvert' })?.data;
}

/**
 * What the code says. Throws unless it scans alike on a dark and a light theme. A code printed
 * without colours cannot be dark on light in both, so it may be inverted in one.
 */
export function decodeQr(printedText) {
  const plain = !printedText.includes('\x1b[38;');
  const [dark, light] = ['dark', 'light'].map(
    (theme) =>
      scanQr(printedText, theme) ?? (plain ? scanQr(printedText, theme, { inverted: true }) : undefined),
  );
  if (dark === undefined || dark !== light) {
    throw new Error(`The QR code reads ${dark} on a dark theme and ${light} on a light one:\n${printedText}`);
  }
  return dark;
}
