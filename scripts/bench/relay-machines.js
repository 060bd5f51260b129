/** Holds many light machines at a relay: each proves an id, pings as a gateway does, and echoes its viewers. */

import { createHash, generateKeyPairSync, sign } from 'node:crypto';
import { WebSocket } from 'ws';

const PING_MS = 25_000;
const AT_ONCE = 500;
/** Each group comes from its own loopback address, so that the relay runs with its default limits. */
const PER_ADDRESS = 100;

const [url, count, subnet] = process.argv.slice(2);

function join(index) {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const key = publicKey.export({ format: 'der', type: 'spki' }).subarray(-32);
  const socket = new WebSocket(url, { localAddress: `127.${subnet}.${Math.floor(index / PER_ADDRESS)}.1` });
  const tell = (message) =>
    socket.send(Buffer.concat([Buffer.alloc(4), Buffer.from(JSON.stringify(message))]));
  socket.on('close', () => process.exit(1));
  return new Promise((resolve) => {
    socket.on('message', (bytes) => {
      if (bytes.readUInt32BE() !== 0) return socket.send(bytes);
      const { type, nonce, channel } = JSON.parse(bytes.subarray(4));
      if (type === 'challenge') {
        const signature = sign(
          null,
          Buffer.from(`pocketty/1 machine ${new URL(url).host} ${nonce}`),
          privateKey,
        );
        tell({ type: 'prove', key: key.toString('base64url'), signature: signature.toString('base64url') });
      } else if (type === 'open') {
        tell({ type: 'admit', channel });
      } else if (type === 'welcome') {
        setTimeout(() => setInterval(() => socket.ping(), PING_MS), Math.random() * PING_MS);
        resolve(createHash('sha256').update(key).digest('hex').slice(0, 32));
      }
    });
  });
}

const ids = [];
let next = 0;
await Promise.all(
  Array.from({ length: AT_ONCE }, async () => {
    while (next < Number(count)) ids.push(await join(next++));
  }),
);
process.on('disconnect', () => process.exit()).send(ids);
