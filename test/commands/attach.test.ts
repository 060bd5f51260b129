import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { built, startDaemon } from '../harness/machine.ts';
import { openTerminal, UserTerminal } from '../harness/terminal.ts';
import { isAlive, until } from '../harness/until.ts';
import { watch } from '../harness/viewer.ts';

const DETACH = '\x1d';

/** Turns on all that a program can leave behind, then waits for a line. */
const MESSY =
  String.raw`stty -echo; printf '\033]2;busy\007\033[?1049h\033[?1h\033=\033[?2004h\033[?1004h\033[?1002h\033[?1006h'; ` +
  String.raw`printf '\033[?25l\033[5 q\033[3;9r\033[?7l\033[4h\033[3g\033[1;31mMESS\033(0'; read line`;

function modesOf({ xterm }) {
  const { _core: core } = xterm;
  const buffer = core._bufferService.buffer;
  return {
    ...xterm.modes,
    buffer: xterm.buffer.active.type,
    private: { ...core.coreService.decPrivateModes },
    encoding: core.mouseStateService.activeEncoding,
    region: [buffer.scrollTop, buffer.scrollBottom],
    nextTab: buffer.nextStop(0),
    pen: core._inputHandler._curAttrData.fg,
    charset: core._charsetService.charset,
  };
}

/** Attaches from a shell script, which prints the terminal's settings before and after. */
function attachInShell(machine, session) {
  const script =
    'echo "was $(stty -g | cksum)"; sh -c \'echo $$ >pid; exec "$0" "$@"\' "$@"; echo "now $(stty -g | cksum)"; read x';
  const args = ['-c', script, 'sh', process.execPath, built('pocketty.cjs'), 'attach', session.id];
  return new UserTerminal('sh', args, { cwd: machine.userHome, env: machine.env });
}

const leaveBy = {
  detach: ({ terminal }) => terminal.type(DETACH),
  exit: ({ terminal }) => terminal.type('\r'),
  signal: async ({ machine }) => void (await machine.run('kill -TERM $(cat pid)')),
  'the daemon dying': async ({ machine }) => process.kill((await machine.status()).daemonPid, 'SIGKILL'),
};

for (const [fit, options] of [
  ['the same size', {}],
  ['another size', { size: { cols: 100, rows: 30 }, sizing: 'fixed' }],
]) {
  test.each(Object.keys(leaveBy))(
    `at ${fit}, attach leaves the terminal as it found it on %s`,
    async (way) => {
      const machine = await startDaemon();
      const session = await machine.run(MESSY, options);
      const terminal = attachInShell(machine, session);
      const before = modesOf(terminal);
      await terminal.shows('MESS');
      await expect
        .poll(() => modesOf(terminal))
        .toMatchObject({ mouseTrackingMode: 'drag', encoding: 'SGR' });
      await leaveBy[way]({ terminal, machine });
      const [, settings] = await terminal.shows(/^now (\d+ \d+)/m);
      expect(terminal.text()).toContain(`was ${settings}`);
      expect(modesOf(terminal)).toEqual(before);
    },
  );
}

test('attach shows the history and the screen, types, and detaches with the program still running', async () => {
  const machine = await startDaemon();
  const session = await machine.run('seq 100; cat');
  await expect.poll(() => machine.peek(session, 1)).toBe('100');
  const terminal = openTerminal(machine, ['attach', session.name]);
  await terminal.shows('100');
  expect(terminal.text()).toBe(Array.from({ length: 100 }, (_, n) => n + 1).join('\n'));
  terminal.type(`last words${DETACH}`);
  expect(await terminal.exited()).toBe(0);
  await expect.poll(() => machine.peek(session, 1)).toBe('last words');
  expect(isAlive(session.pid)).toBe(true);
});

test('a bare line feed moves down without returning, as it does for the program', async () => {
  const machine = await startDaemon();
  const session = await machine.run(
    String.raw`stty -opost -echo; printf ready; read x; printf '\nbelow'; read x`,
  );
  const terminal = openTerminal(machine, ['attach', session.id]);
  await terminal.shows('ready');
  terminal.type('\r');
  await terminal.shows('ready\n     below');
});

test('a session that a phone made narrow wraps as it does there, until the desk types again', async () => {
  const machine = await startDaemon();
  const session = await machine.run();
  const terminal = openTerminal(machine, ['attach', session.id]);
  await terminal.shows('$');
  const phone = watch(machine.client, session, { size: { cols: 20, rows: 10 } });
  phone.type(`clear; printf '%030d\\n' 7\r`);
  await terminal.shows(`${'0'.repeat(20)}\n${'0'.repeat(9)}7\n$`);
  await terminal.shows('[the session is 20x10]');
  terminal.type('stty size\r');
  await terminal.shows('24 80');
  expect(terminal.screen()).not.toContain('the session is');
  terminal.resize(100, 30);
  await expect.poll(() => phone.terminal.cols).toBe(100);
});

test('a terminal smaller than the session follows the cursor', async () => {
  const machine = await startDaemon();
  const size = { cols: 200, rows: 60 };
  const session = await machine.run(String.raw`printf 'top\033[50;150Hcorner'; cat`, {
    size,
    sizing: 'fixed',
  });
  await expect.poll(() => machine.peek(session)).toContain('corner');
  const terminal = openTerminal(machine, ['attach', session.id]);
  await terminal.shows('corner');
  expect(terminal.screen()).not.toContain('top');
});

test('a 1 MB paste arrives whole and in order, even with Ctrl-] in it', async () => {
  const machine = await startDaemon();
  const lines = Array.from({ length: 50_000 }, (_, n) => `line ${n} of é paste\r`);
  const paste = `\x1b[200~${lines.join('')}${DETACH}end\x1b[201~`;
  const session = await machine.run(
    `stty raw -echo; echo ready; head -c ${Buffer.byteLength(paste)} | sha256sum; cat`,
  );
  const terminal = openTerminal(machine, ['attach', session.id]);
  await terminal.shows('ready');
  terminal.type(paste);
  await terminal.shows(createHash('sha256').update(paste).digest('hex'));
});

test("a program that asks for the background gets the attached terminal's, once", async () => {
  const machine = await startDaemon();
  const session = await machine.run(
    String.raw`stty raw -echo; echo ready; head -c1; printf '\033]11;?\007'; cat -v`,
  );
  const colors = { foreground: '1111/1111/1111', background: 'fafa/f0f0/e0e0' };
  const terminal = openTerminal(machine, ['attach', session.id], { colors });
  await terminal.shows('ready');
  terminal.type('<');
  await terminal.shows('rgb:');
  terminal.type('>');
  await terminal.shows('<^[]11;rgb:fafa/f0f0/e0e0^[\\>');
});

test('a session that attaches to itself is refused', async () => {
  const machine = await startDaemon();
  const session = await machine.run(
    `${process.execPath} ${built('pocketty.cjs')} attach "$POCKETTY_SESSION"`,
  );
  await until(() => machine.client.sessions[0].state === 'exited');
  expect(machine.client.sessions[0].exitCode).toBe(1);
  expect(await machine.peek(session)).toMatch(/feed back|itself/);
});
