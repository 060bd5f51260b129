import { expect, test } from 'vitest';
import { panDown, sizeThatFits } from './geometry.ts';

const cell = { width: 10, height: 20 };
const tenRows = { width: 395, height: 200 };

test('a size is whole cells, and one that the daemon accepts whatever the box', () => {
  expect(sizeThatFits(tenRows, cell)).toEqual({ cols: 39, rows: 10 });
  expect(sizeThatFits({ width: 0, height: 0 }, cell)).toEqual({ cols: 2, rows: 1 });
});

test('a short screen is not panned', () => {
  expect(panDown(tenRows, cell, 3, 3)).toBe(0);
});

test("a status line under the cursor is shown, but never at the cost of the cursor's row", () => {
  expect(panDown(tenRows, cell, 39, 36)).toBe(30 * cell.height);
  expect(panDown(tenRows, cell, 39, 5)).toBe(5 * cell.height);
});

test('with the cursor hidden, the end of the output is shown', () => {
  expect(panDown(tenRows, cell, 39, undefined)).toBe(30 * cell.height);
});
