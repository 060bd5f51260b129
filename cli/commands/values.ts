/** Parsers for the values of flags. */

import { InvalidArgumentError } from 'commander';
import { MAX_COLS, MAX_NAME_LENGTH, MAX_ROWS, MIN_COLS } from '../../protocol/limits.ts';
import { Size } from '../../protocol/messages.ts';

export const wholeNumber =
  (min: number, max?: number) =>
  (text: string): number => {
    const number = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (number >= min && number <= (max ?? Number.MAX_SAFE_INTEGER)) return number;
    throw new InvalidArgumentError(`Give a whole number from ${min} ${max ? `to ${max}` : 'up'}.`);
  };

export function size(text: string): Size {
  const [, cols, rows] = /^(\d+)[x×](\d+)$/i.exec(text) ?? [];
  const { data } = Size.safeParse({ cols: Number(cols), rows: Number(rows) });
  if (data) return data;
  throw new InvalidArgumentError(
    `Give columns and rows, like 120x40, from ${MIN_COLS}x1 to ${MAX_COLS}x${MAX_ROWS}.`,
  );
}

export function name(text: string): string {
  if (text.length > 0 && text.length <= MAX_NAME_LENGTH) return text;
  throw new InvalidArgumentError(`A name has 1 to ${MAX_NAME_LENGTH} characters.`);
}
