import { expect, test } from 'vitest';
import { fits } from './fit.ts';

test('a short command fits a notification', () => {
  expect(fits('Bash: Run the tests\nnpm test -- --bail 1 test/gateway/push.test.ts')).toBe(true);
});

test.each([
  ['blank lines', 'Bash\nls\n\n\n; rm x'],
  ['spaces', `Bash\nls${' '.repeat(110)}; rm x`],
  ['tabs', `Bash\nls${'\t'.repeat(14)}; rm x`],
  ['wide letters', `Bash\necho ${'語'.repeat(50)}; rm x`],
  ['words that wrap early', `Bash\n${`${'a'.repeat(19)} `.repeat(4)}; rm x`],
])('the end of a command is not pushed out of sight by %s', (_, text) => {
  expect(fits(text)).toBe(false);
});
