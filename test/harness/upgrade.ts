/** For tests that put a reverse proxy of their own before a machine. */

import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * Passes the server's WebSockets on, byte for byte, until the test ends.
 * `route` takes a request, and gives `{ port, path, headers }` on loopback, or nothing to refuse it.
 */
export function forwardUpgrades(server, route) {
  const sockets = [];
  server.on('upgrade', (request, near) => {
    const onward = route(request);
    if (!onward) return near.destroy();
    const far = connect(onward.port, '127.0.0.1');
    const lines = Object.entries(onward.headers).map(([name, value]) => `${name}: ${value}\r\n`);
    far.write(`GET ${onward.path} HTTP/1.1\r\n${lines.join('')}\r\n`);
    near.pipe(far).pipe(near);
    sockets.push(...[near, far].map((socket) => socket.on('error', () => {})));
  });
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
  });
}
