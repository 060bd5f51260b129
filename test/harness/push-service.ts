/**
 * A stand-in for a push service, on loopback. It checks each request as RFC 8030 and 8292 ask, and
 * decrypts it by RFC 8291 with `@noble`, which shares no code with the sender. A breach fails the test.
 *
 *     const service = await startPushService();
 *     const machine = await startMachine({ env: service.env });
 *     const mailbox = await service.subscribeDevice(machine);
 *     const { notification } = await mailbox.next();
 */

import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gcm } from '@noble/ciphers/aes.js';
import { p256 } from '@noble/curves/nist.js';
import { hkdf } from '@noble/hashes/hkdf.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { expect, onTestFinished } from 'vitest';
import { connectDevice } from './device.ts';
import { until } from './until.ts';

const encode = (bytes) => Buffer.from(bytes).toString('base64url');
const decode = (text) => Buffer.from(text, 'base64url');

export function keyPair() {
  const secret = p256.utils.randomSecretKey();
  return { publicKey: encode(p256.getPublicKey(secret, false)), privateKey: encode(secret) };
}

function verifyToken(authorization, publicKey, origin) {
  const [, head, claims, signature, key] = /^vapid t=(.+)\.(.+)\.(.+), ?k=(.+)$/.exec(authorization);
  expect(key).toBe(publicKey);
  expect(JSON.parse(decode(head))).toMatchObject({ alg: 'ES256' });
  expect(p256.verify(decode(signature), Buffer.from(`${head}.${claims}`), decode(key), { lowS: false })).toBe(
    true,
  );
  const { aud, exp, sub } = JSON.parse(decode(claims));
  expect(aud).toBe(origin);
  expect(exp - Date.now() / 1000).toSatisfy((left) => left > 0 && left <= 24 * 3600);
  expect(sub).toMatch(/^(mailto:.+@|https:\/\/).+\.(?!local|invalid)[a-z]+/);
}

function decrypt(body, pair, auth) {
  const salt = body.subarray(0, 16);
  const senderKey = body.subarray(21, 21 + body[20]);
  const record = body.subarray(21 + body[20]);
  expect(record.length).toBeLessThanOrEqual(body.readUInt32BE(16));
  const shared = p256.getSharedSecret(decode(pair.privateKey), senderKey).subarray(1);
  const info = Buffer.concat([Buffer.from('WebPush: info\0'), decode(pair.publicKey), senderKey]);
  const material = hkdf(sha256, shared, auth, info, 32);
  const derive = (name, length) =>
    hkdf(sha256, material, salt, Buffer.from(`Content-Encoding: ${name}\0`), length);
  const padded = Buffer.from(gcm(derive('aes128gcm', 16), derive('nonce', 12)).decrypt(record));
  const end = padded.findLastIndex((byte) => byte !== 0);
  expect(padded[end]).toBe(2);
  return padded.subarray(0, end).toString();
}

/** One subscription at the service. */
class Mailbox {
  /** Every request, accepted or not: its `status`, `headers`, decrypted `text`, and `notification`. */
  requests = [];
  /** The answers to the next requests, each as `[status, headers]`. After them it accepts. */
  answers = [];
  taken = 0;
  pair = keyPair();
  auth = randomBytes(16);

  constructor(origin, vapidPublicKey) {
    this.endpoint = `${origin}/${randomUUID()}`;
    this.vapidPublicKey = vapidPublicKey;
    this.keys = { p256dh: this.pair.publicKey, auth: encode(this.auth) };
  }

  get accepted() {
    return this.requests.filter(({ status }) => status === 201);
  }

  /** Waits for the oldest accepted push that this has not yet returned. */
  next() {
    const place = this.taken++;
    return until(() => this.accepted[place]);
  }

  receive({ method, headers }, body) {
    expect({ method, ...headers }).toMatchObject({
      method: 'POST',
      'content-encoding': 'aes128gcm',
      ttl: expect.stringMatching(/^[1-9]\d*$/),
      urgency: expect.stringMatching(/^(very-low|low|normal|high)$/),
    });
    expect(headers.topic ?? 'none').toMatch(/^[\w-]{1,32}$/);
    expect(body.length).toBeLessThanOrEqual(4096);
    verifyToken(headers.authorization, this.vapidPublicKey, new URL(this.endpoint).origin);
    const text = decrypt(body, this.pair, this.auth);
    const answer = this.answers.shift() ?? [201];
    this.requests.push({ status: answer[0], headers, text, notification: JSON.parse(text).notification });
    return answer;
  }
}

export async function startPushService() {
  const mailboxes = [];
  const faults = [];
  const server = createServer(async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    const mailbox = mailboxes.find(({ endpoint }) => endpoint === origin + request.url);
    try {
      response.writeHead(...(body && mailbox ? mailbox.receive(request, body) : [404])).end();
    } catch (fault) {
      faults.push(fault);
      response.writeHead(400).end();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  onTestFinished(() => {
    server.close().closeAllConnections();
    expect(faults).toEqual([]);
  });

  function open(vapidPublicKey) {
    mailboxes.push(new Mailbox(origin, vapidPublicKey));
    return mailboxes.at(-1);
  }

  /** Pairs a new device and subscribes it. The mailbox also has its `client`, `credential` and `subscription`. */
  async function subscribeDevice(machine, { hideText = false } = {}) {
    const device = await connectDevice(machine);
    const vapid = keyPair();
    const mailbox = open(vapid.publicKey);
    const { endpoint, keys } = mailbox;
    const subscription = { endpoint, keys, vapid, app: device.credential.url, hideText };
    await device.client.request('push.subscribe', subscription);
    return Object.assign(mailbox, device, { subscription });
  }

  /** `env` lets a machine call this service. */
  return { env: { POCKETTY_TEST_PUSH_ORIGIN: origin }, mailboxes, open, subscribeDevice };
}
