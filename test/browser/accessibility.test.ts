import { test } from 'vitest';
import { openPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';
import { status } from '../harness/watched-program.ts';

test('axe finds no serious fault on the main screens, in either theme', async () => {
  const machine = await startMachine();
  const phone = await openPhone({ reducedMotion: 'reduce' });
  const { page } = phone;
  const audit = async (landmark) => {
    await landmark.first().waitFor();
    for (const colorScheme of ['dark', 'light']) {
      await page.emulateMedia({ colorScheme });
      await phone.audit();
    }
  };
  const sheet = page.getByRole('dialog');
  const auditSheet = async (opener) => {
    await phone.tap(opener);
    await audit(sheet);
    await phone.tap('Cancel');
  };

  await page.goto(machine.url);
  await audit(page.getByLabel('Pairing code'));
  await phone.pair(machine);
  await audit(page.getByText('No sessions yet'));
  await phone.tap('New session');
  await audit(phone.button('Shell'));
  await phone.tap(/^In\s*~/);
  await audit(phone.button('Up'));
  await phone.tap('Cancel');

  await machine.run(undefined, { name: 'shell' });
  const asking = `${status('blocked', 'Deploy? [y/n]', ':kind=permission')}Deploy? [y/n] `;
  const script = `process.stdout.write(${JSON.stringify(asking)}); process.stdin.resume()`;
  await machine.run([process.execPath, '-e', script], { name: 'deploy' });
  await audit(page.getByText('Deploy?'));
  await phone.tap(/^Inbox/);
  await audit(page.getByRole('article'));
  await phone.tap('Back');
  await phone.tap('Settings');
  await phone.tap('New key');
  await audit(phone.button('Add key'));
  await page.getByText('Computers and devices').tap();
  await audit(phone.button('Add a computer'));
  await page.getByText('Connected').tap();
  await audit(phone.button('Pair another device'));
  await auditSheet('Forget this computer');
  for (const screen of ['Computers', 'Settings']) {
    await phone.tap('Back');
    await page.getByRole('heading', { level: 1, name: screen }).waitFor();
  }
  await phone.tap('Back');

  await phone.open('shell');
  await audit(phone.frame);
  for (const key of ['Symbols', 'Fn and navigation keys']) await phone.tap(key);
  await phone.tap('Compose');
  await audit(page.getByLabel('Prompt'));
  await phone.tap('Compose');
  await phone.tap('Options for shell');
  await phone.tap('Find');
  await audit(page.getByLabel('Find in the terminal'));
  await phone.tap('Close search');
  await auditSheet('Switch session');
  for (const layout of ['With a strip', 'Stacked']) {
    await phone.tap('Layout');
    await audit(sheet);
    await phone.tap(layout);
    await audit(phone.frame);
  }
  await phone.tap('Options for shell');
  await audit(sheet);
  await phone.tap('Close session');
  await audit(phone.button('Keep it'));
  await phone.tap('Keep it');
  await phone.tap('Back');
  await machine.stop();
  await audit(page.getByText('Offline'));
});
