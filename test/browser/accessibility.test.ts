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

  await page.goto(machine.url);
  await audit(page.getByLabel('Pairing code'));
  await phone.pair(machine);
  await audit(page.getByText('No sessions yet'));
  await phone.tap('New session');
  await audit(sheet);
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
  await audit(page.getByRole('switch'));
  await phone.tap('Back');

  await phone.open('shell');
  await audit(phone.frame);
  await phone.tap('Options for shell');
  await audit(sheet);
  await phone.tap('Close session');
  await audit(phone.button('Keep it'));
  await phone.tap('Keep it');
  await phone.tap('Back');
  await machine.stop();
  await audit(page.getByText('Offline'));
});
