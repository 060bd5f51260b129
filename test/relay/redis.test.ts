import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connectDevice } from '../harness/device.ts';
import { execute, startDaemon, temporaryFolder } from '../harness/machine.ts';
import { freePort, startRedis } from '../harness/redis.ts';
import { startRelay } from '../harness/relay.ts';
import { until } from '../harness/until.ts';
import { watch } from '../harness/viewer.ts';

/** Sends machines to the first of `relays` and viewers to the last. `latest` has where each went. */
async function startBalancer() {
  const balancer = { url: '', relays: [], latest: {} };
  const server = createServer((near) => {
    near.on('error', () => {});
    near.once('data', (head) => {
      const role = head.includes('/v1/machine') ? 'machine' : 'viewer';
      const relay = balancer.relays.at(role === 'machine' ? 0 : -1);
      balancer.latest[role] = relay;
      const far = connect(relay.port, '127.0.0.1').on('error', () => near.destroy());
      far.write(head);
      near.pipe(far).pipe(near);
      near.on('close', () => far.destroy());
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  balancer.url = `http://127.0.0.1:${server.address().port}/`;
  return balancer;
}

const health = async (relay) => {
  const answer = await fetch(`${relay.url}healthz`);
  return `${answer.status} ${await answer.text()}`;
};

test('with machine and phone on different instances, no line is lost or doubled when either is killed or Redis restarts', async () => {
  const [redis, balancer, machine] = await Promise.all([startRedis(), startBalancer(), startDaemon()]);
  const instance = () => startRelay(['--redis', redis.url, '--public-url', balancer.url]);
  balancer.relays = await Promise.all([instance(), instance()]);
  await machine.serve({ way: 'relay', url: balancer.url, port: 0 });
  const { client } = await connectDevice(machine, { url: balancer.url });

  // The program counts by itself, and so does the phone, all through each fault.
  const session = await machine.run([
    process.execPath,
    '-e',
    `let count = 0;
     process.stdin.setRawMode(true);
     setInterval(() => console.log('said', ++count), 20);
     require('readline').createInterface(process.stdin).on('line', (line) => console.log('typed', line));`,
  ]);
  const viewer = watch(client, session);
  const numbers = (word) =>
    [...viewer.text().matchAll(new RegExp(`^${word} (\\d+)\\n`, 'gm'))].map(([, number]) => Number(number));
  await until(() => numbers('said').length > 0);
  let typed = 0;
  const typing = setInterval(() => viewer.type(`${++typed}\n`), 50);
  onTestFinished(() => clearInterval(typing));
  const flowsAcross = async () => {
    const next = typed + 5;
    await until(() => numbers('typed').at(-1) >= next);
    expect(balancer.latest).toEqual({ machine: balancer.relays[0], viewer: balancer.relays[1] });
  };
  await flowsAcross();

  for (const side of [0, 1]) {
    const [killed] = balancer.relays.splice(side, 1, await instance());
    await killed.stop('SIGKILL');
    await flowsAcross();
  }
  await redis.kill();
  await expect.poll(() => health(balancer.relays[0])).toBe('200 ok\nredis: down\n');
  await redis.start();
  await flowsAcross();
  expect(await health(balancer.relays[0])).toBe('200 ok\nredis: up\n');
  expect(balancer.relays[0].log.map(({ event }) => event)).toEqual(
    expect.arrayContaining(['redis-lost', 'redis-back']),
  );

  for (const word of ['said', 'typed']) {
    const seen = numbers(word);
    expect(seen).toEqual(seen.map((_, index) => index + 1));
  }
});

test('rediss: checks the certificate, and the password reaches no log', async () => {
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(temporaryFolder(), name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=redis';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1'];
  await execute('openssl', [...request.split(' '), ...names, '-out', cert, '-keyout', key]);
  const port = await freePort();
  const redis = await startRedis([
    ...['--tls-port', String(port), '--tls-cert-file', cert, '--tls-key-file', key],
    ...['--tls-auth-clients', 'no', '--requirepass', 'hunter2'],
  ]);
  const env = { POCKETTY_RELAY_REDIS: `rediss://:hunter2@127.0.0.1:${port}` };

  const { message } = await startRelay([], { env }).catch((thrown) => thrown);
  expect(message).toContain(`Cannot use Redis at rediss://127.0.0.1:${port}: self-signed certificate`);

  const relay = await startRelay(['--log-level', 'debug'], { env: { ...env, NODE_EXTRA_CA_CERTS: cert } });
  expect(await health(relay)).toContain('redis: up');
  await redis.kill();
  await relay.logged('redis-lost');
  expect(await relay.stop()).toBe(0);
  expect(message + JSON.stringify(relay.log)).not.toContain('hunter2');
});
