import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { built, Machine } from '../harness/machine.ts';
import { UserTerminal } from '../harness/terminal.ts';
import { until } from '../harness/until.ts';
import { openInternet, TURN_TLS } from './internet.ts';

const TYPING = { delay: 40 };

test('a phone whose address changes mid-command carries on with nothing lost', async () => {
  const { server, away, machine, pairPhone } = await openInternet();
  const [typed, stop] = ['typed', 'stop'].map((name) => join(machine.userHome, name));
  const count = `i=0; until [ -e '${stop}' ]; do echo $((i += 1)); sleep 0.1; done; echo end`;
  const session = await machine.run(`stty -icanon -echo; (${count}) & exec cat > '${typed}'`);
  const phone = await pairPhone();
  await phone.reaches('Direct');
  const directly = server.rule('forward', 'ip saddr 203.0.113.77 meta l4proto udp counter');

  await phone.type('before-', TYPING);
  const typing = phone.type('the-quick-brown-fox-jumps-over-the-lazy-dog-', TYPING);
  await until(() => readFileSync(typed, 'utf8').includes('quick'));
  away.move();
  await typing;
  await until(() => directly.packets() > 0);
  await phone.reaches('Direct');
  await phone.type('after', TYPING);
  writeFileSync(stop, '');

  await expect
    .poll(() => readFileSync(typed, 'utf8'))
    .toBe('before-the-quick-brown-fox-jumps-over-the-lazy-dog-after');
  await phone.shows(/end$/);
  const text = await phone.text();
  expect(text).toMatch(/^1\n2\n/);
  expect(text).toBe((await machine.peek(session, 5000)).trimEnd());
});

test('`pocketty connect` uses TURN over TLS where UDP is blocked, and then exits and frees it', async () => {
  const { server, home, away, coturn, machine, env } = await openInternet({ turn: TURN_TLS });
  for (const { router } of [home, away]) router.rule('forward', 'meta l4proto udp drop');
  const turned = server.rule('input', 'iifname lo meta l4proto udp counter');
  await machine.run();
  const viewer = new Machine({ env });
  const args = [built('pocketty.cjs'), 'connect', (await machine.code()).url];
  const terminal = new UserTerminal(away.wrap(process.execPath), args, { env: viewer.env });
  await terminal.shows(/^\$/m);
  terminal.type('while sleep 0.2; do seq 1000 1500; done\r');
  // Setting up the path takes about 40.
  await until(() => turned.packets() > 200);
  expect(coturn.allocations()).toBe(2);

  terminal.type('\x1d');
  expect(await terminal.exited()).toBe(0);
  await until(() => coturn.allocations() === 0);
});
