import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connectDevice } from '../harness/device.ts';
import { startDaemon, startMachine } from '../harness/machine.ts';
import { keyPair, startPushService } from '../harness/push-service.ts';
import { until } from '../harness/until.ts';

async function start() {
  const service = await startPushService();
  const machine = await startMachine({ env: service.env });
  const say = async (text) => (await machine.client.request('notice.send', { text })).outcome;
  const file = join(machine.home, 'push.json');
  return { service, machine, say, file, mailbox: await service.subscribeDevice(machine) };
}

test('a question reaches every device, and its text only those that show it', async () => {
  const { service, machine, mailbox, file } = await start();
  const discreet = await service.subscribeDevice(machine, { hideText: true });
  const session = await machine.run(['bash', '-c', 'read -p "Drop the table? [y/n] "'], { name: 'db' });
  const { notification, headers } = await mailbox.next();
  expect(notification).toMatchObject({
    title: `db on ${mailbox.credential.machineName}`,
    body: expect.stringContaining('Drop the table?'),
    navigate: `${machine.url}#/session/${mailbox.credential.machine}/${session.id}`,
    data: { kind: 'blocked', session: session.id, waiting: 1 },
  });
  expect(headers).toMatchObject({ urgency: 'high', topic: notification.tag });
  const hidden = await discreet.next();
  expect(hidden.notification.body).toBe('Needs your answer');
  expect(hidden.text).not.toContain('Drop the');
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('a busy or strict service still gets the message, under one token, and the log names neither', async () => {
  const { machine, mailbox, say } = await start();
  mailbox.answers.push([429, { 'retry-after': '1' }], [413]);
  await say(`secret ${'語'.repeat(2000)}`);
  expect((await mailbox.next()).notification.body).toMatch(/^secret 語+…$/);
  const [first, , last] = mailbox.requests;
  expect(last.text.length).toBeLessThan(first.text.length);
  expect(last.headers.authorization).toBe(first.headers.authorization);
  const log = readFileSync(join(machine.home, 'pocketty.log'), 'utf8');
  expect(log).toContain('answered 429');
  for (const part of ['secret', mailbox.endpoint.slice(-36), new URL(mailbox.endpoint).host]) {
    expect(log).not.toContain(part);
  }
});

test('the test says what the service said, follows no redirect, and drops a subscription that is gone', async () => {
  const { service, mailbox, say, file } = await start();
  const elsewhere = service.open(mailbox.vapidPublicKey);
  const { client, subscription } = mailbox;
  mailbox.answers.push([201], [403], [307, { location: elsewhere.endpoint }], [410]);
  await client.request('push.test', {});
  await expect(client.request('push.test', {})).rejects.toThrow(/403.*clock/);
  await expect(client.request('push.test', {})).rejects.toThrow('307');
  await expect(client.request('push.test', {})).rejects.toMatchObject({ code: 'unsubscribed' });
  await expect(client.request('push.subscribe', subscription)).rejects.toMatchObject({
    code: 'unsubscribed',
  });
  expect(elsewhere.requests).toEqual([]);
  expect(existsSync(file)).toBe(false);
  expect(await say('Anyone?')).toBe('unsubscribed');
});

test('a subscription outlives the gateway, is never doubled, and ends with its device', async () => {
  const { service, machine, mailbox, say, file } = await start();
  const again = await connectDevice(machine);
  await again.client.request('push.subscribe', mailbox.subscription);
  const leaver = await service.subscribeDevice(machine);
  await leaver.client.request('push.unsubscribe', {});
  const { gatewayPid } = await machine.status();
  process.kill(gatewayPid, 'SIGKILL');
  await until(async () => (await machine.status()).gatewayPid !== gatewayPid);
  await say('one');
  await say('two');
  const [one, two] = [await mailbox.next(), await mailbox.next()].map((push) => push.notification);
  expect([one.body, two.body]).toEqual(['one', 'two']);
  expect(one.tag).not.toBe(two.tag);
  expect(leaver.requests).toEqual([]);
  await machine.client.request('device.revoke', { device: again.credential.device });
  expect(existsSync(file)).toBe(false);
});

test('a subscription that cannot work is refused, and the one before it stays', async () => {
  const { machine, mailbox } = await start();
  const { client, subscription } = mailbox;
  const subscribe = (change) => client.request('push.subscribe', { ...subscription, ...change });
  await expect(subscribe({ endpoint: machine.url })).rejects.toThrow('public HTTPS');
  await expect(subscribe({ vapid: { ...keyPair(), publicKey: keyPair().publicKey } })).rejects.toThrow(
    'keys',
  );
  await expect(subscribe({ keys: { ...mailbox.keys, p256dh: 'B'.padEnd(87, 'A') } })).rejects.toThrow('keys');
  await expect(subscribe({ app: 'javascript:alert(1)//' })).rejects.toThrow('"app"');
  await expect(machine.client.request('push.subscribe', subscription)).rejects.toThrow('paired device');
  await client.request('push.test', {});
  expect(mailbox.accepted).toHaveLength(1);
});

test('an unreadable push.json is named and kept, and locks nobody out', async () => {
  const service = await startPushService();
  const machine = await startDaemon({ env: service.env });
  const file = join(machine.home, 'push.json');
  writeFileSync(file, '{broken');
  await expect(service.subscribeDevice(await machine.serve())).rejects.toThrow(file);
  expect((await machine.client.request('device.revoke', { device: 'Phone' })).name).toBe('Phone');
  expect(readFileSync(file, 'utf8')).toBe('{broken');
});
