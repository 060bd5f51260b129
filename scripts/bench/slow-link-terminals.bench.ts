/** Floods on the slow link, beside mosh and the bare pipe. */

import { once } from 'node:events';
import { join } from 'node:path';
import { build } from 'rolldown';
import { onTestFinished, test } from 'vitest';
import { built, execute } from '../../test/harness/machine.ts';
import { hasNamespaces, NO_NAMESPACES } from '../../test/harness/network.ts';
import { record } from './report.ts';
import { openSlowLink, startOn } from './slow-link.ts';

const VIEWERS_TIMEOUT_MS = 180_000;

/** The viewers need a process of their own, in the phone's namespace, and Node 20 runs no TypeScript. */
async function bundleViewers() {
  const file = built('slow-link-terminals.js');
  const input = join(import.meta.dirname, 'slow-link-terminals.ts');
  await build({ input, platform: 'node', external: /^[@\w]/, output: { file } });
  return file;
}

async function startMosh(computer, env) {
  const { address } = computer;
  const { stdout, stderr } = await execute(
    computer.wrap('mosh-server'),
    ['new', '-i', address, '--', 'bash'],
    {
      env,
    },
  );
  onTestFinished(() => void process.kill(Number(/pid = (\d+)/.exec(stderr)[1])));
  const [, port, key] = /MOSH CONNECT (\d+) (\S+)/.exec(stdout);
  return { address, port, key };
}

async function startBarePipe(computer, env) {
  const args = [join(import.meta.dirname, 'bare-pipe.js'), computer.address, '0', 'bash'];
  const [port] = await once(startOn(computer, process.execPath, args, { env }).stdout, 'data');
  return `ws://${computer.address}:${Number(port)}`;
}

test('floods', async ({ skip }) => {
  skip(!hasNamespaces, NO_NAMESPACES);
  const { computer, phone, machine } = await openSlowLink();
  const servers = {
    url: machine.url,
    codes: [(await machine.code()).code, (await machine.code()).code],
    mosh: await startMosh(computer, machine.env),
    pipeUrl: await startBarePipe(computer, machine.env),
  };
  const { code, stdout, stderr } = await execute(
    phone.wrap(process.execPath),
    [await bundleViewers(), JSON.stringify(servers)],
    { timeout: VIEWERS_TIMEOUT_MS },
  );
  if (code !== 0) throw new Error(`The viewers failed: ${stderr}`);
  const { glyph, interrupts, neighbours } = JSON.parse(stdout);

  for (const [command, figures] of Object.entries(interrupts)) {
    record({
      name: `Ctrl-C in a flood (${command}) until the prompt shows, slow link, p50`,
      unit: 'ms',
      figures,
      target: 'at most 1.5x mosh',
      met: Math.max(figures['pocketty, direct'], figures['pocketty, relayed']) <= 1.5 * figures.mosh,
    });
  }
  record({
    name: 'Echo beside a flood in another session, slow link, p50',
    unit: 'ms',
    figures: Object.fromEntries(
      Object.entries(neighbours).flatMap(([kind, { quiet, flooded }]) => [
        [`pocketty, ${kind}, no flood`, quiet],
        [`pocketty, ${kind}`, flooded],
      ]),
    ),
    target: 'at most 1.25x with no flood',
    met: Object.values(neighbours).every(({ quiet, flooded }) => flooded <= 1.25 * quiet),
  });
  record({
    name: 'Key to glyph of the others, on a headless terminal, slow link, p90',
    unit: 'ms',
    figures: glyph,
  });
});
