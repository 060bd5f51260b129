import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Machine, startMachine } from '../harness/machine.ts';
import { decodeQr, scanQr } from '../harness/qr.ts';
import { openTerminal } from '../harness/terminal.ts';

const LINK = /http:\S+#\w{5}-\w{5}/;

/** Pairs another computer, which then fails to find the session that it asks for. */
const pairAnother = (link, viewer = new Machine()) => viewer.pocketty(['connect', link, 'nothing']);

describe('bare pocketty', () => {
  test('piped, it opens one shell, prints a code that scans, and returns', async () => {
    const machine = new Machine();
    const { stdout, code } = await machine.pocketty(['--local', '--port', '0']);
    expect([code, decodeQr(stdout)]).toEqual([0, LINK.exec(stdout)[0]]);
    await machine.pocketty([]);
    expect((await machine.connect()).sessions).toMatchObject([
      { command: ['/bin/bash'], cwd: machine.userHome },
    ]);
  });

  test('on a terminal, it fits 80x24, renews its code, and says who paired', async () => {
    const machine = await startMachine();
    const terminal = openTerminal(machine);
    await terminal.shows('Waiting for a device');
    const [first] = await terminal.shows(LINK);
    expect(decodeQr(terminal.output)).toBe(first);

    process.kill((await machine.status()).gatewayPid, 'SIGKILL');
    const [second] = await terminal.shows(new RegExp(`(?!${first})${LINK.source}`));
    await terminal.shows('Waiting for a device');
    expect(terminal.text()).toBe(terminal.screen());
    expect(terminal.text().match(/pocketty is/g)).toHaveLength(1);
    expect(decodeQr(terminal.screen())).toBe(second);

    await pairAnother(second);
    expect(await terminal.exited()).toBe(0);
    expect(terminal.text()).toMatch(/^✓ Paired with /);
  });

  test('Ctrl-C leaves everything running, and a stop ends the wait', async () => {
    const machine = await startMachine();
    const [leaving, staying] = [openTerminal(machine), openTerminal(machine)];
    for (const terminal of [leaving, staying]) await terminal.shows('Waiting for a device');
    leaving.type('\x03');
    expect(await leaving.exited()).toBe(0);
    expect((await machine.status()).runningSessions).toBeGreaterThan(0);
    await machine.stop();
    expect(await staying.exited()).toBe(1);
    await staying.shows('was stopped');
  });
});

describe('pocketty <program>', () => {
  const program = ['sh', '-c', 'echo first words; read line; exit $line'];

  test('shows the code first, and no more once a device is paired', async () => {
    const machine = await startMachine();
    const terminal = openTerminal(machine, program);
    const [link] = await terminal.shows(LINK);
    expect(terminal.text()).not.toContain('first words');
    await pairAnother(link);
    await terminal.shows('first words');
    terminal.type('5\r');
    expect(await terminal.exited()).toBe(5);

    const later = openTerminal(machine, program);
    await later.shows('first words');
    expect(later.output).not.toMatch(LINK);
  });

  test('Enter goes on without a phone, and is not typed into the program', async () => {
    const terminal = openTerminal(await startMachine(), program);
    await terminal.shows('press Enter');
    terminal.type('\r');
    await terminal.shows('first words');
    terminal.type('6\r');
    expect(await terminal.exited()).toBe(6);
  });

  test('Ctrl-C at the code leaves no program behind', async () => {
    const machine = await startMachine();
    const terminal = openTerminal(machine, program);
    await terminal.shows('press Enter');
    terminal.type('\x03');
    expect([await terminal.exited(), (await machine.status()).runningSessions]).toEqual([130, 0]);
  });

  test('a program that ends by itself does not wait for a phone', async () => {
    const terminal = openTerminal(await startMachine(), ['sh', '-c', 'sleep 1; echo all done; exit 4']);
    expect(await terminal.exited()).toBe(4);
    await terminal.shows('all done');
  });
});

test.for([
  ['light', { foreground: '0000/0000/0000', background: 'ffff/ffff/ffff' }],
  ['dark', { foreground: 'ffff/ffff/ffff', background: '0000/0000/0000' }],
])('with NO_COLOR, the code is still dark on light in a %s terminal', async ([theme, colors]) => {
  const terminal = openTerminal(await startMachine(), ['pair'], { env: { NO_COLOR: '1' }, colors });
  await terminal.exited();
  expect(scanQr(terminal.screen(), theme)).toBe(LINK.exec(terminal.screen())[0]);
});

describe('connect', () => {
  test('pairs by link, returns by name, and is told of its revocation', async () => {
    const [machine, viewer] = [await startMachine(), new Machine()];
    const { url, code, expiresAt } = JSON.parse((await machine.pocketty(['pair', '--json'])).stdout);
    expect([url, expiresAt > Date.now()]).toEqual([`${machine.url}#${code}`, true]);

    const first = openTerminal(viewer, ['connect', url]);
    await first.shows(/^\$/m);
    first.type('echo $((6 * 7))\r');
    await first.shows(/^42/m);
    first.type('\x1d');
    expect(await first.exited()).toBe(0);
    expect(statSync(join(viewer.home, 'machines.json')).mode & 0o777).toBe(0o600);

    const [, name] = await first.shows(/pocketty connect (\S+) bash/);
    expect((await viewer.pocketty(['connect'])).stdout).toContain(name);
    const second = openTerminal(viewer, ['connect', name, 'bash']);
    await second.shows(/^42/m);
    expect((await machine.pocketty(['devices'])).stdout).toContain('connected');
    const [device] = JSON.parse((await machine.pocketty(['devices', '--json'])).stdout);
    expect((await machine.pocketty(['devices', 'revoke', device.id])).code).toBe(0);
    expect(await second.exited()).toBe(1);
    await second.shows(/revoked|removed/);
  });

  test('a used code, an unknown name and a computer that is off each say so', async () => {
    const [machine, viewer] = [await startMachine(), new Machine()];
    const { url } = await machine.code();
    await pairAnother(url, viewer);
    const failure = (text) => ({ code: 1, stderr: expect.stringMatching(text) });
    expect(await viewer.pocketty(['connect', url])).toMatchObject(failure(/used/));
    expect(await viewer.pocketty(['connect', 'nobody'])).toMatchObject(failure(/no paired computer/));
    const { name } = machine.client.greeting.machine;
    await machine.stop();
    expect(await viewer.pocketty(['connect', name])).toMatchObject(failure(/reach/));
  });

  test('a corrupt machines.json is left alone, and does not cost the code', async () => {
    const [machine, viewer] = [await startMachine(), new Machine()];
    const { url } = await machine.code();
    const path = join(viewer.home, 'machines.json');
    writeFileSync(path, 'oops');
    expect((await pairAnother(url, viewer)).stderr).toContain(path);
    expect(readFileSync(path, 'utf8')).toBe('oops');
    expect((await pairAnother(url)).stderr).toContain('Paired with');
  });
});
