/** A real Redis on loopback that saves nothing, and is stopped after the test. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { execute, temporaryFolder } from './machine.ts';
import { until } from './until.ts';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** `flags` are more of its settings. After `kill()`, `start()` brings it back empty. */
export async function startRedis(flags = []) {
  const port = String(await freePort());
  const args = ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', temporaryFolder()];
  const redis = {
    port,
    url: `redis://127.0.0.1:${port}`,
    child: undefined,
    async start() {
      let log = '';
      redis.child = spawn('redis-server', [...args, ...flags]);
      redis.child.stdout.on('data', (text) => {
        log += text;
      });
      await until(() => log.includes('Ready to accept connections'));
    },
    async kill() {
      if (redis.child.kill('SIGKILL')) await once(redis.child, 'exit');
    },
    cli: async (...words) => (await execute('redis-cli', ['-p', port, ...words])).stdout.trim(),
  };
  onTestFinished(redis.kill);
  await redis.start();
  return redis;
}
