/** The bits of a style's three words. They are part of the wire format, and the same as xterm.js's. */

/** Each word holds a colour in its low 26 bits: a kind, and under it an index or 0xRRGGBB. */
export const COLOR = {
  kind: 0x3000000,
  value: 0xffffff,
  default: 0,
  ansi: 0x1000000,
  indexed: 0x2000000,
  rgb: 0x3000000,
} as const;

export const FOREGROUND = {
  inverse: 0x4000000,
  bold: 0x8000000,
  underline: 0x10000000,
  blink: 0x20000000,
  invisible: 0x40000000,
  strikethrough: 0x80000000,
} as const;

export const BACKGROUND = {
  italic: 0x4000000,
  dim: 0x8000000,
  /** The underline word and the link count. */
  extended: 0x10000000,
  protected: 0x20000000,
  overline: 0x40000000,
} as const;

/** 1 is single, then double, curly, dotted and dashed. */
export const underlineShape = (word: number): number => (word >>> 26) & 7;

/** Where the default colours stand in a palette, after the 256 indexed ones. */
export const PALETTE = { foreground: 256, background: 257, cursor: 258 } as const;
