import { expect, test } from 'vitest';
import { startDaemon } from '../harness/machine.ts';
import { until } from '../harness/until.ts';

const size = { cols: 20, rows: 3 };
const ask = async (machine, ...sessions) =>
  (await machine.client.request('preview.get', { sessions, size })).previews;
const textOf = ({ lines }) => lines.map((runs) => runs.map(({ text }) => text).join(''));

/** The preview of a program that has printed this, which ends in `.`. */
async function previewOf(machine, output) {
  const session = await machine.run(['sh', '-c', 'printf "$0"; cat', output]);
  await until(async () => (await machine.peek(session)).includes('.'));
  return (await ask(machine, { session: session.id }))[0];
}

test('a preview has the last lines that say something, in named colours', async () => {
  const machine = await startDaemon();
  const boxed =
    'old\\n│ \\033[1;31mred\\033[m 日本\\n\\n╰────╯\\n│ \\033[38;2;90;160;250mblue\\033[8mhidden\\033[m\\n';
  expect((await previewOf(machine, `${boxed}  \\033[2m${'x'.repeat(40)}.`)).lines).toEqual([
    [{ text: 'red', tint: 'red', bold: true }, { text: ' 日本' }],
    [{ text: 'blue', tint: 'blue' }],
    [{ text: 'x'.repeat(size.cols), tint: 'grey' }],
  ]);
  const editor = await previewOf(machine, '\\033[?1049h1\\n2\\n3\\n4\\n5\\n~\\nstatus\\033[3;2H.');
  expect(textOf(editor)).toEqual(['2', '3.', '4']);
});

test('a call waits for a change, and the next call ends it', async () => {
  const machine = await startDaemon();
  const [quiet, busy] = [await previewOf(machine, 'quiet.'), await previewOf(machine, 'busy.')];
  const held = [quiet, busy, { session: 'gone' }].map(({ session, offset }) => ({ session, offset }));
  const [first, second] = [ask(machine, ...held), ask(machine, ...held)];
  expect(await first).toEqual([]);
  machine.client.input(busy.session, 'x');
  expect((await second).map(textOf)).toEqual([['busy.x']]);
});

test('a session that is closed during the wait fails nothing', async () => {
  const machine = await startDaemon();
  const { session, offset } = await previewOf(machine, 'last.');
  const waiting = ask(machine, { session, offset });
  await machine.client.request('session.close', { session });
  expect(await ask(machine)).toEqual([]);
  expect(await waiting).toEqual([]);
});
