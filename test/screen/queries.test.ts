import { expect, test } from 'vitest';
import { pairPhone } from '../harness/browser.ts';
import { startDaemon, startMachine } from '../harness/machine.ts';
import { openTerminal } from '../harness/terminal.ts';
import { until } from '../harness/until.ts';
import { watch } from '../harness/viewer.ts';

const ANSWERS = {
  '\\033[c': '^[[?1;2c',
  '\\033[>c': '^[[>0;276;0c',
  '\\033[5n': '^[[0n',
  '\\033[6n': '^[[2;1R',
  '\\033[?u': '^[[?0u',
  '\\033[?2004$p': '^[[?2004;2$y',
  '\\033[18t': '^[[8;24;200t',
  '\\033[?996n': '^[[?997;1n',
  '\\033]11;?\\007': '^[]11;rgb:0000/0000/0000^[\\',
  '\\033]4;196;?\\007': '^[]4;196;rgb:ffff/0000/0000^[\\',
};

/** Shows all that it is sent, once `<` has told it to ask. */
const asker = (questions) =>
  `stty raw -echo; printf 'ready\\r\\n'; head -c1 >/dev/null; printf '${questions}'; cat -v`;

/** As a browser does, it types whatever its terminal has to say. */
function answeringViewer(client, session) {
  const viewer = watch(client, session);
  viewer.terminal.onData((reply) => viewer.type(reply));
  return viewer;
}

test.each([0, 1, 5])('a query gets exactly one answer with %i viewers', async (count) => {
  const machine = await startDaemon();
  const session = await machine.run(asker(Object.keys(ANSWERS).join('')), { size: { cols: 200, rows: 24 } });
  const viewers = [];
  while (viewers.length < count) viewers.push(answeringViewer(await machine.connect(), session));
  await until(() => viewers.every((viewer) => viewer.text() === 'ready'));
  await expect.poll(() => machine.peek(session)).toBe('ready');
  machine.client.input(session.id, '<');
  const answered = `ready\n${Object.values(ANSWERS).join('')}`;
  await expect.poll(() => machine.peek(session)).toBe(answered);
  // A spare answer would be ahead of the mark that its viewer types next.
  for (const viewer of viewers) {
    await expect.poll(viewer.text).toContain(answered);
    viewer.type('.');
  }
  await expect.poll(() => machine.peek(session)).toBe(answered + '.'.repeat(count));
  for (const viewer of viewers) expect(viewer.output).not.toContain('\x1b');
});

test('a real terminal and a browser leave the answering to the daemon', async () => {
  const machine = await startMachine();
  const session = await machine.run(asker('\\033[c\\033[?1004h\\033[?1004l'));
  const terminal = openTerminal(machine, ['attach', session.id]);
  const phone = await pairPhone(machine);
  await terminal.shows('ready');
  await phone.type('<');
  await phone.shows('1;2c');
  await phone.type('p');
  await terminal.shows('p');
  terminal.type('t');
  await expect.poll(() => machine.peek(session)).toBe('ready\n^[[?1;2cpt');
});

test('replayed output does not type, ring, notify or write the clipboard again', async () => {
  const machine = await startDaemon();
  const effects = String.raw`\007\033]52;c;aGk=\007\033]9;hello\007\033]777;notify;a;b\007\033[6n`;
  const session = await machine.run(`stty raw -echo; head -c1; printf 'a${effects}b'; cat >/dev/null`);
  const live = watch(machine.client, session);
  await until(() => live.frames.length);
  live.type('<');
  await expect.poll(live.text).toMatch(/ab$/);
  const replayed = watch(machine.client, session, { fromStart: true });
  await expect.poll(replayed.text).toBe(live.text());
  expect(replayed.output).toMatch(/^<+ab$/);
  expect([live.bells, replayed.bells]).toEqual([1, 0]);
});

test("a program is told when the size owner's theme turns light", async () => {
  const machine = await startDaemon();
  const session = await machine.run(String.raw`stty raw -echo; printf '\033[?2031hready'; cat -v`);
  const owner = watch(machine.client, session, { size: { cols: 80, rows: 24 } });
  await expect.poll(owner.text).toBe('ready');
  owner.view.prefer({ colors: { foreground: '#111111', background: '#fafafa' } });
  // A browser's terminal reports the change too.
  owner.type('\x1b[?997;2n');
  owner.type('.');
  await expect.poll(owner.text).toBe('ready^[[?997;2n.');
});
