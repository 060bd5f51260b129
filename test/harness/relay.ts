/** The built `pocketty relay`, in a process of its own. It is ended after the test. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { built, temporaryFolder } from './machine.ts';
import { until } from './until.ts';

/**
 * Listens on a free port of loopback, unless `args` has `--bind` or `--port`. `node` may be a wrapper,
 * such as a namespace's. To be dialled at any other address, such as a proxy's, it needs `--public-url`.
 */
export async function startRelay(args = [], { node = process.execPath, env = {} } = {}) {
  const home = temporaryFolder();
  const child = spawn(node, [built('pocketty.cjs'), 'relay', ...args], {
    cwd: home,
    env: { PATH: process.env.PATH, HOME: home, POCKETTY_RELAY_PORT: '0', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const exited = once(child, 'close').then(([code]) => code);
  /** Resolves with the exit code. */
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(() => stop('SIGKILL'));

  /** Every line of the log so far, parsed. */
  const log = [];
  let stderr = '';
  createInterface(child.stdout).on('line', (line) => log.push(JSON.parse(line)));
  child.stderr.on('data', (text) => {
    stderr += text;
  });
  const find = (event) => log.find((line) => line.event === event);
  let ended = false;
  void exited.then(() => {
    ended = true;
  });
  await until(() => ended || find('listening'));
  if (ended) throw new Error(`The relay did not start: ${stderr}`);

  const { url } = find('listening');
  const logged = (event) => until(() => find(event));
  return { url, port: Number(new URL(url).port), pid: child.pid, home, log, logged, stop, exited };
}
