import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Machine } from '../harness/machine.ts';
import { openTerminal } from '../harness/terminal.ts';
import { until } from '../harness/until.ts';

function configured(text) {
  const machine = new Machine();
  const write = (content) => writeFileSync(join(machine.home, 'config.json'), content);
  write(text);
  const status = async () => JSON.parse((await machine.pocketty(['status', '--json'])).stdout);
  return { machine, write, status };
}

test('flags beat the environment, which beats the file, and each change keeps the sessions', async () => {
  const { machine, status } = configured(
    '{ "publicUrl": "https://file.example", "port": 0, "historyLines": 3 }',
  );
  await machine.pocketty([
    'run',
    '-d',
    '--name',
    'count',
    '--size',
    '20x2',
    '--',
    'sh',
    '-c',
    'seq 50; read line',
  ]);
  const env = { POCKETTY_PUBLIC_URL: 'https://variable.example' };
  for (const [args, options, url] of [
    [[], {}, 'https://file.example/'],
    [[], { env }, 'https://variable.example/'],
    [['--public-url', 'https://flag.example/tty'], { env }, 'https://flag.example/tty/'],
  ]) {
    expect(await machine.pocketty(['start', ...args], options)).toMatchObject({ code: 0 });
    expect(await status()).toMatchObject({ url, way: 'proxy', runningSessions: 1 });
  }
  await machine.pocketty(['wait', 'count', '--match', '^50$']);
  expect((await machine.pocketty(['peek', 'count', '--lines', '99'])).stdout).toBe('47\n48\n49\n50\n');
});

test('a fault in the file stops a start, but not a crashed gateway from coming back', async () => {
  const { machine, write, status } = configured('{ "local": true, "port": 0 }');
  await machine.pocketty(['start']);
  const before = await status();
  write('{\n  "locl": true\n}');
  const fault = /config\.json\. Line 2 .*"locl"/;
  expect(await machine.pocketty(['start'])).toMatchObject({ code: 1, stderr: expect.stringMatching(fault) });
  process.kill(before.gatewayPid, 'SIGKILL');
  await until(async () => ![null, before.gatewayPid].includes((await status()).gatewayPid));
  expect(await status()).toMatchObject({
    url: before.url,
    way: 'local',
    problem: expect.stringMatching(fault),
  });
});

test('a fault in the file does not keep the service from coming back after a reboot', async () => {
  const { machine, write, status } = configured('{ "local": true, "port": 0 }');
  await machine.pocketty(['start']);
  await machine.pocketty(['stop']);
  write('{ "locl": true }');
  await openTerminal(machine, ['start', '--foreground', '--if-stopped']).shows('http://127.0.0.1');
  expect(await status()).toMatchObject({ way: 'local', problem: expect.stringContaining('"locl"') });
});
