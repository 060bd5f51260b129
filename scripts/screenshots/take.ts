/** Photographs the real app for the README. With SCREENSHOTS set to a folder, saves each screen there too. */

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { DESKTOP, openPhone, PHONE } from '../../test/harness/browser.ts';
import { startMachine } from '../../test/harness/machine.ts';

const ROOT = join(import.meta.dirname, '../..');
const PICTURE = join(ROOT, 'docs/images/app.png');
const GAP_PX = 28;

/** A small project of its own, so that the picture shows nothing of the computer that took it. */
async function stage() {
  const machine = await startMachine();
  const cwd = join(machine.userHome, 'shop');
  mkdirSync(cwd);
  writeFileSync(join(machine.userHome, '.bashrc'), String.raw`PS1='\[\e[34m\]\w \[\e[32m\]$\[\e[0m\] '`);
  writeFileSync(
    join(cwd, 'cart.js'),
    'export function total(items) {\n  let sum = 0;\n  for (const item of items) {\n    sum += item.price;\n  }\n  return sum;\n}\n',
  );
  const prepare = [
    'git init -qb main; git add .',
    'git -c user.name=shop -c user.email=shop@example.com commit -qm "Add the cart"',
    'sed -i.old "s/item.price/item.price * item.count/" cart.js; rm cart.js.old; touch cart.test.js',
  ];
  await machine.run(undefined, { name: 'shop', cwd });
  await machine.run(['node'], { name: 'repl', cwd });
  await machine.run(['tail', '-f', 'cart.js'], { name: 'watch', cwd });
  await machine.run(`printf '\\033]0;Set up the repository\\007'; ${prepare.join('; ')}`, {
    name: 'setup',
    cwd,
  });
  return machine;
}

async function tour(colorScheme) {
  const machine = await stage();
  const phone = await openPhone({ colorScheme });
  const shots = {};
  const shoot = async (name) => {
    const path = process.env.SCREENSHOTS && join(process.env.SCREENSHOTS, `${name}-${colorScheme}.png`);
    shots[name] = await phone.page.screenshot({ path, animations: 'disabled' });
  };

  await phone.page.goto(machine.url);
  await phone.says('Pair with your computer');
  await shoot('pair');

  await phone.pair(machine);
  const record = await phone.stored();
  record.machines[0].credential.machineName = 'laptop';
  await phone.stored(record);
  await phone.page.reload();
  await phone.reaches('Direct');
  await phone.says('Exited');
  await shoot('sessions');

  await phone.open('shop');
  await phone.type('clear; git status -sb\n');
  await phone.shows('?? cart.test.js');
  await phone.type('git --no-pager diff\n');
  await phone.shows(/return sum;[^$]*\$$/);
  await phone.type('git --no-pager log --oneline\n');
  await phone.shows(/Add the cart[^$]*\$$/);
  await shoot('terminal');
  return shots;
}

test('screenshots', async () => {
  const [light, dark] = [await tour('light'), await tour('dark')];
  const shots = [light.pair, light.sessions, dark.terminal];
  const { page } = await openPhone({ ...DESKTOP, deviceScaleFactor: 1.5 });
  const frame = `width: ${PHONE.viewport.width}px; border: 8px solid #33383a; border-radius: 28px`;
  const images = shots.map(
    (png) => `<img style="${frame}" src="data:image/png;base64,${png.toString('base64')}">`,
  );
  await page.setContent(
    `<main style="display: flex; gap: ${GAP_PX}px; width: max-content">${images.join('')}</main>`,
  );
  await page.locator('main').screenshot({ path: PICTURE, omitBackground: true });
});
