import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startDaemon } from '../harness/machine.ts';
import { isAlive, until } from '../harness/until.ts';
import { watch } from '../harness/viewer.ts';

test('two viewers see the same shell, and both can type', async () => {
  const machine = await startDaemon();
  const session = await machine.run();
  const viewers = [watch(machine.client, session), watch(await machine.connect(), session)];
  viewers[0].type('echo one-$((1+1))\r');
  await expect.poll(viewers[1].text).toContain('one-2');
  viewers[1].type('echo two-$((2+2))\r');
  await expect.poll(viewers[0].text).toMatch(/two-4\n\$$/);
  await expect.poll(viewers[1].text).toBe(viewers[0].text());
});

test('a session outlives the client that started it', async () => {
  const machine = await startDaemon();
  const starter = await machine.connect();
  const session = await starter.request('session.create', { command: ['cat'] });
  watch(starter, session);
  starter.close();
  machine.client.input(session.id, 'still here\r');
  await expect.poll(() => machine.peek(session)).toBe('still here\nstill here');
});

test("a program's last output is never lost, and arrives before its exit", async () => {
  const machine = await startDaemon();
  const file = join(machine.userHome, 'log');
  const text = `${Array.from({ length: 4000 }, (_, n) => `${n} é ${'x'.repeat(42)}\n`).join('')}the end`;
  writeFileSync(file, text);
  // Started together, so that the daemon is a busy reader.
  const sessions = await Promise.all(Array.from({ length: 30 }, () => machine.run(['cat', file])));
  const viewers = sessions.map((session) =>
    watch(machine.client, session, { fromStart: true, lossless: true }),
  );
  await until(() => viewers.every((viewer) => viewer.exitCode === 0));
  for (const viewer of viewers) {
    expect(viewer.output.replaceAll('\r', '') === text).toBe(true);
    expect(viewer.textAtExit).toMatch(/the end$/);
  }
});

test('an exited session stays readable, with its code, until it is closed', async () => {
  const machine = await startDaemon();
  const session = await machine.run('echo bye; exit 7');
  await expect.poll(() => machine.client.sessions).toMatchObject([{ state: 'exited', exitCode: 7 }]);
  const late = watch(machine.client, session);
  await expect.poll(() => late.textAtExit).toBe('bye');
  const refused = new Promise((resolve) => machine.client.on('input.refused', resolve));
  late.type('x');
  expect(await refused).toMatchObject({ code: 'exited' });
  await machine.client.request('session.close', { session: session.name });
  expect(machine.client.sessions).toEqual([]);
  expect(late.gone.code).toBe('no-session');
});

test('only the newest 64 exited sessions are kept', async () => {
  const machine = await startDaemon();
  await machine.run(['true'], { name: 'first' });
  await until(() => machine.client.sessions[0].state === 'exited');
  await Promise.all(Array.from({ length: 64 }, () => machine.run(['true'])));
  await until(() => machine.client.sessions.every(({ state }) => state === 'exited'));
  await expect.poll(() => machine.client.sessions.length).toBe(64);
  expect(machine.client.sessions.map(({ name }) => name)).not.toContain('first');
});

test('closing ends a program that ignores the hang-up', async () => {
  const machine = await startDaemon();
  const session = await machine.run('trap "" HUP; echo ready; while :; do sleep 1; done');
  const viewer = watch(machine.client, session);
  await expect.poll(viewer.text).toBe('ready');
  await machine.client.request('session.close', { session: session.id });
  expect(isAlive(session.pid)).toBe(false);
  expect(viewer.exitCode).toBe(137);
});

test('256 sessions share one link, and the next is refused', async () => {
  const machine = await startDaemon();
  const sessions = await Promise.all(Array.from({ length: 256 }, () => machine.run(['cat'])));
  const viewers = sessions.map((session) => watch(machine.client, session));
  for (const [n, viewer] of viewers.entries()) viewer.type(`number ${n}`);
  await expect
    .poll(() => viewers.map((viewer) => viewer.text()))
    .toEqual(viewers.map((_, n) => `number ${n}`));
  await expect(machine.run(['cat'])).rejects.toThrow('256 sessions are running');
});

test.runIf(process.platform === 'linux')("a program inherits no other session's terminal", async () => {
  const machine = await startDaemon();
  await machine.run(['cat']);
  const session = await machine.run(['cat']);
  machine.client.input(session.id, 'up\r');
  await expect.poll(() => machine.peek(session)).toBe('up\nup');
  expect(readdirSync(`/proc/${session.pid}/fd`)).toEqual(['0', '1', '2']);
});

test('a session gets the folder and environment given, but not the outer terminal', async () => {
  const machine = await startDaemon();
  const env = { PATH: process.env.PATH, GREETING: 'hello', TMUX: '/tmp/outer' };
  const session = await machine.run('echo "$PWD $GREETING [$TMUX] $TERM $POCKETTY_SESSION"', {
    cwd: '/usr',
    env,
  });
  await expect.poll(() => machine.peek(session)).toBe(`/usr hello [] xterm-256color ${session.id}`);
});

test('backspace in a plain read removes a whole character', async () => {
  const machine = await startDaemon();
  const session = await machine.run('read line; printf %s "$line" | wc -c');
  machine.client.input(session.id, 'aé\x7f\r');
  await expect.poll(() => machine.peek(session, 1)).toMatch(/^\s*1$/);
});

test('sessions are named after their program, and found by name or id prefix', async () => {
  const machine = await startDaemon();
  const [first, second] = [await machine.run(['cat']), await machine.run(['cat'])];
  const get = (session) => machine.client.request('session.get', { session });
  expect([first.name, second.name]).toEqual(['cat', 'cat-2']);
  expect((await get('cat')).id).toBe(first.id);
  expect((await get(second.id.slice(0, 8))).id).toBe(second.id);
  await machine.client.request('session.rename', { session: 'cat-2', name: 'build\x1b[2J\n' });
  expect((await get(second.id)).name).toBe('build [2J');
  await expect(machine.run(['cat'], { name: 'cat' })).rejects.toThrow('already called "cat"');
  await expect(get('dog')).rejects.toThrow('There is no session called "dog"');
});

test('an unknown program or a missing folder is named, and no session is left', async () => {
  const machine = await startDaemon();
  await expect(machine.run(['no-such-program'])).rejects.toThrow('"no-such-program". No such program');
  await expect(machine.run(['./.bashrc'])).rejects.toThrow(/not an executable file\.$/);
  await expect(machine.run(['echo hi'])).rejects.toThrow('If it is a command line, give its words');
  await expect(machine.run(['/My Tools/agent'])).rejects.toThrow(/not an executable file\.$/);
  await expect(machine.run(['cat'], { cwd: '/no/such' })).rejects.toThrow(
    '/no/such: that folder does not exist',
  );
  await expect(machine.run(['cat'], { size: { cols: 5000, rows: 1 } })).rejects.toThrow(
    '"size.cols" is over',
  );
  expect(machine.client.sessions).toEqual([]);
});

test('reading gives the screen, or the last lines with wrapped ones joined', async () => {
  const machine = await startDaemon();
  const session = await machine.run('seq 10; echo abcdefghijklmno', { size: { cols: 10, rows: 4 } });
  await expect.poll(() => machine.peek(session)).toBe('10\nabcdefghijklmno');
  expect(await machine.peek(session, 4)).toBe('8\n9\n10\nabcdefghijklmno');
});

test('a closed session does not come back when its last viewer leaves', async () => {
  const machine = await startDaemon();
  const session = await machine.run('cat');
  watch(await machine.connect(), session);
  await until(() => machine.client.sessions[0].viewers.length === 1);
  machine.client.input(session.id, '\x04');
  await until(() => machine.client.sessions[0].state === 'exited');
  const heard = [];
  for (const event of ['session.changed', 'session.removed'])
    machine.client.on(event, () => heard.push(event));
  // A change is told at once only after a calm.
  await until(() => Date.now() > machine.client.sessions[0].stateSince + 500);
  await machine.client.request('session.close', { session: session.id });
  await machine.status();
  expect([heard.at(-1), machine.client.sessions]).toEqual(['session.removed', []]);
});
