import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { pairPhone } from '../harness/browser.ts';
import { execute, startDaemon, startMachine, temporaryFolder } from '../harness/machine.ts';

test('an agent that the computer has starts in a browsed folder, which is offered again', async () => {
  const bin = temporaryFolder();
  writeFileSync(join(bin, 'gemini'), '#!/bin/sh\necho "agent in $(basename "$PWD")"; read line\n', {
    mode: 0o755,
  });
  const machine = await startMachine({ env: { PATH: `${bin}:/usr/bin:/bin` } });
  for (const folder of ['code/my shop', 'code/.hidden', 'notes']) {
    mkdirSync(join(machine.userHome, folder), { recursive: true });
  }
  symlinkSync(join(machine.userHome, 'notes'), join(machine.userHome, 'code/linked'));
  const phone = await pairPhone(machine);
  const listed = () =>
    phone.page.getByRole('region', { name: 'Folders', exact: true }).getByRole('button').allInnerTexts();

  await phone.tap('New session');
  await phone.tap('In ~');
  await phone.page.getByLabel('Filter, or type a path').fill('/no/such');
  await phone.tap('Go to /no/such');
  await phone.says('that folder does not exist');
  await phone.tap('Home folder');
  await phone.tap('code');
  await expect.poll(listed).toEqual(['Up', 'linked', 'my shop']);
  await phone.tap('my shop');
  await expect.poll(listed).toEqual(['Up']);
  await phone.tap('Use this folder');
  expect(await phone.button('Codex').count()).toBe(0);
  await phone.tap('Gemini CLI');
  await phone.shows('agent in my shop');

  await phone.tap('Back');
  await phone.tap('New session');
  await phone.button('In ~/code/my shop').waitFor();
});

test("a session's folder and branch follow its shell, into a work tree too", async () => {
  const machine = await startDaemon();
  const script = `git init -qb main shop && cd shop && git -c user.name=t -c user.email=t@t commit -qm one --allow-empty &&
    git worktree add -qb fix/cart ../cart && mkdir ../cart/src`;
  expect(await execute('sh', ['-c', script], { cwd: machine.userHome, env: machine.env })).toMatchObject({
    code: 0,
  });
  const session = await machine.run(undefined, { cwd: 'shop' });
  const place = () =>
    machine.client.sessions.map(({ cwd, branch }) => [cwd.slice(machine.userHome.length), branch]);
  await expect.poll(place).toEqual([['/shop', 'main']]);
  machine.client.input(session.id, 'cd ../cart/src\r');
  await expect.poll(place).toEqual([['/cart/src', 'fix/cart']]);
  machine.client.input(session.id, 'cd\r');
  await expect.poll(place).toEqual([['', null]]);
});
