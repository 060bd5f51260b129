import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connectDevice, openRemote, pairDevice } from '../harness/device.ts';
import { Machine, startDaemon, temporaryFolder } from '../harness/machine.ts';
import { startRelay } from '../harness/relay.ts';
import { until } from '../harness/until.ts';

test('a code on show and a paired device both outlive a restart of the relay', async () => {
  const env = { POCKETTY_RELAY_KEY: 'sesame' };
  const relay = await startRelay([], { env });
  const machine = await startDaemon();
  await machine.serve({ way: 'relay', url: relay.url, key: 'sesame', port: 0 });
  const { credential } = await connectDevice(machine);
  const { url, code } = await machine.code();
  expect(url).toBe(`${relay.url}#${code}`);

  await relay.stop('SIGKILL');
  await startRelay(['--port', String(relay.port)], { env });
  await until(() =>
    openRemote(credential)
      .client.ready()
      .then(() => true),
  );
  expect((await pairDevice(machine, { code })).machine).toBe(credential.machine);
});

test('a certificate that is not trusted is named, and this computer can still pair', async () => {
  const [cert, key] = ['cert', 'key'].map((name) => join(temporaryFolder(), name));
  const request = 'req -x509 -newkey ed25519 -nodes -subj /CN=relay -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
  const relay = await startRelay(['--tls-cert', cert, '--tls-key', key]);
  const machine = await startDaemon();
  const { stdout, stderr } = await machine.pocketty(['start', '--relay', relay.url, '--port', '0']);
  expect(stdout + stderr).toMatch(/certificate of \S+ is not trusted/);
  const [url, code] = (await machine.code()).url.split('#');
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  await pairDevice(machine, { url, code });
});

test.each([
  [['--turn', 'turn:127.0.0.1'], '--turn-secret-file'],
  [['--stun', '127.0.0.1:3478'], 'Give a URL like stun:'],
])('the relay does not start with %j', async (args, words) => {
  const { code, stderr } = await new Machine().pocketty(['relay', '--port', '0', ...args]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(words)]);
});
