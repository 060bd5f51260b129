import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../harness/machine.ts';
import { startRelay } from '../harness/relay.ts';
import { until } from '../harness/until.ts';
import { joinMachine, openViewer } from './callers.ts';

const bearer = (secret) => ({ headers: { authorization: `Bearer ${secret}` } });
const from = (address) => ({ headers: { 'x-forwarded-for': address } });

test('it serves the app and routes many machines, with no native module and no state folder', async () => {
  const relay = await startRelay([], { env: { NODE_OPTIONS: '--no-addons' } });
  expect(await (await fetch(relay.url)).text()).toContain('<title>pocketty');
  expect((await fetch(`${relay.url}metrics`)).status).toBe(404);
  const machines = [await joinMachine(relay), await joinMachine(relay)];
  expect(await (await openViewer(relay, machines[1])).ask('hello')).toBe('hello');
  expect(machines.map(({ channels }) => channels.length)).toEqual([0, 1]);
  if (process.platform === 'linux')
    expect(readFileSync(`/proc/${relay.pid}/maps`, 'utf8')).not.toMatch(/\.node$/m);
  expect(readdirSync(relay.home)).toEqual([]);
});

test('machines need the access key and metrics their token, and neither shows in the log', async () => {
  const keyFile = join(temporaryFolder(), 'key');
  writeFileSync(keyFile, '\ufeffopen-sesame\r\n', 'utf16le');
  const env = { POCKETTY_RELAY_METRICS_TOKEN: 'scrape-me', POCKETTY_RELAY_LOG_LEVEL: 'debug' };
  const relay = await startRelay(['--key-file', keyFile], { env });
  await expect(joinMachine(relay)).rejects.toThrow(/401.*POCKETTY_RELAY_KEY/);
  await expect(joinMachine(relay, bearer('open-barley'))).rejects.toThrow('401');
  const machine = await joinMachine(relay, bearer('open-sesame'));
  await (await openViewer(relay, machine)).ask('hello');

  expect((await fetch(`${relay.url}metrics`, bearer('open-sesame'))).status).toBe(401);
  const metrics = await (await fetch(`${relay.url}metrics`, bearer('scrape-me'))).text();
  expect(metrics).toContain('pocketty_relay_connections{role="machine"} 1\n');
  expect(metrics).toContain('pocketty_relay_refused_total{reason="key"} 2\n');
  expect(metrics).not.toMatch(new RegExp(`${machine.id}|127\\.0\\.0\\.1`));
  await relay.logged('opened');
  expect(JSON.stringify(relay.log)).not.toMatch(/sesame|barley|scrape-me|hello/);
});

test('a proof made for another relay is refused, whatever Host comes with it', async () => {
  const relay = await startRelay();
  const other = { host: '127.0.0.9:8080', headers: { host: '127.0.0.9:8080' } };
  await expect(joinMachine(relay, other)).rejects.toThrow(/421.*--public-url/);
  await expect(joinMachine(relay, { host: other.host })).rejects.toThrow('closed');

  const proxied = await startRelay(['--public-url', 'https://relay.test/tty', '--trust-proxy', 'loopback']);
  await expect(joinMachine(proxied, other)).rejects.toThrow('closed');
  expect((await proxied.logged('unproved')).message).toContain('relay.test');
  await joinMachine(
    { url: `${proxied.url}tty/` },
    { host: 'relay.test', headers: { host: 'upstream:8080' } },
  );
});

test("one address's limits leave other addresses alone, and only a trusted proxy can name them", async () => {
  const limits = ['--max-per-address', '1', '--rate-per-address', '1', '--max-connections', '2'];
  const relay = await startRelay([...limits, '--trust-proxy', '127.0.0.1']);
  await joinMachine(relay, from('2001:db8::1'));
  await expect(openViewer(relay, undefined, from('2001:db8::2'))).rejects.toThrow(/429.*too many/);
  await expect(openViewer(relay, undefined, from('2001:db8::3'))).rejects.toThrow(/429.*too often/);
  await joinMachine(relay, from('192.0.2.1'));
  await expect(joinMachine(relay, from('192.0.2.2'))).rejects.toThrow(/503.*full/);

  const bare = await startRelay(limits);
  await joinMachine(bare, from('192.0.2.1'));
  await expect(joinMachine(bare, from('192.0.2.2'))).rejects.toThrow('429');
  await bare.logged('untrusted-proxy');
});

test("a viewer that stops reading is dropped, while its machine's other viewers carry on", async () => {
  const relay = await startRelay(['--max-bandwidth', '1000000']);
  const machine = await joinMachine(relay);
  const slow = await openViewer(relay, machine);
  await slow.ask('hello');
  slow.socket.pause();
  const quick = await openViewer(relay, machine);
  const [channel] = machine.channels;
  for (let rounds = 0; !channel.closed && rounds < 2000; rounds++) {
    channel.link.send(new Uint8Array(60_000));
    expect(await quick.ask('key')).toBe('key');
  }
  expect(channel.closed).toBe(true);
});

test('a viewer that outruns its machine is paused, and loses nothing', async () => {
  const relay = await startRelay(['--max-bandwidth', '1000000'], {
    env: { POCKETTY_RELAY_METRICS_TOKEN: 't' },
  });
  const machine = await joinMachine(relay);
  const viewer = await openViewer(relay, machine);
  await viewer.ask('hello');
  let received = 0;
  machine.channels[0].link.listen({ message: () => received++, closed() {} });
  machine.socket.pause();
  for (let sent = 0; sent < 600; sent++) viewer.socket.send(Buffer.alloc(60_000));
  const unsent = async () =>
    Number(/^\w+unsent_bytes (\d+)/m.exec(await (await fetch(`${relay.url}metrics`, bearer('t'))).text())[1]);
  await until(async () => (await unsent()) > 256 * 1024);
  for (let look = 0; look < 20; look++) expect(await unsent()).toBeLessThan(1024 * 1024);
  expect(viewer.socket.bufferedAmount).toBeGreaterThan(0);
  machine.socket.resume();
  await expect.poll(() => received).toBe(600);
});

test('SIGHUP takes up a renewed certificate, and keeps the old one if the new is broken', async () => {
  const folder = temporaryFolder();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const issue = () => {
    const request = 'req -x509 -newkey ed25519 -nodes -subj /CN=relay -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
    return { ca: readFileSync(cert) };
  };
  const old = issue();
  const relay = await startRelay(['--tls-cert', cert, '--tls-key', key]);
  const machine = await joinMachine(relay, old);

  writeFileSync(cert, 'half written');
  process.kill(relay.pid, 'SIGHUP');
  await relay.logged('certificate-kept');
  await joinMachine(relay, old);

  const renewed = issue();
  process.kill(relay.pid, 'SIGHUP');
  await relay.logged('certificate-reloaded');
  expect(await (await openViewer(relay, machine, renewed)).ask('hello')).toBe('hello');
});

test('SIGTERM fails the health check and turns newcomers away, while links that are up still work', async () => {
  const relay = await startRelay(['--drain-seconds', '600']);
  const viewer = await openViewer(relay, await joinMachine(relay));
  expect((await fetch(`${relay.url}healthz`)).status).toBe(200);
  void relay.stop();
  await relay.logged('draining');
  expect((await fetch(`${relay.url}healthz`)).status).toBe(503);
  await expect(joinMachine(relay)).rejects.toThrow('503');
  expect(await viewer.ask('hello')).toBe('hello');
  expect(await relay.stop()).toBe(0);
});

test('a drain tells machines that the relay restarts, and then it exits', async () => {
  const relay = await startRelay(['--drain-seconds', '1']);
  const machines = [await joinMachine(relay), await joinMachine(relay)];
  expect(await relay.stop()).toBe(0);
  expect(await Promise.all(machines.map(({ closed }) => closed))).toEqual([1012, 1012]);
});

test.each([
  [['--tls-cert', 'cert.pem'], {}, 'both --tls-cert and --tls-key'],
  [['--key-file', ''], {}, 'no such file'],
  [['--trust-proxy', 'yes'], {}, 'cannot use "yes"'],
  [[], { POCKETTY_RELAY_KEY: '' }, 'POCKETTY_RELAY_KEY must hold'],
  [[], { POCKETTY_RELAY_PUBLIC_URL: 'relay.test' }, 'Give a URL'],
])('a bad setting is named: %j %j', async (args, env, message) => {
  await expect(startRelay(args, { env })).rejects.toThrow(message);
});
