import { expect, test } from 'vitest';
import { pairPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';

test('Back closes a sheet, then leaves the screen, and a closed sheet leaves no step behind', async () => {
  const machine = await startMachine();
  await machine.run(undefined, { name: 'work' });
  const phone = await pairPhone(machine);
  const { page } = phone;
  const sheet = page.getByRole('dialog');
  const settled = () => expect.poll(() => page.evaluate(() => history.state)).not.toBe('sheet');
  await phone.shows('$');
  const session = page.url();

  await phone.tap('Options for work');
  await phone.tap('Rename');
  await page.goBack();
  await sheet.waitFor({ state: 'detached' });
  expect(page.url()).toBe(session);

  await phone.tap('Options for work');
  await phone.tap('Cancel');
  await settled();
  await phone.tap('Options for work');
  await page.reload();
  await phone.shows('$');
  await settled();
  await page.goBack();
  await phone.button('Settings').waitFor();

  // As from a notification: the tab starts at the session.
  const tab = await phone.newTab(session);
  await tab.shows('$');
  await tab.page.goBack();
  await tab.open('work');
  await tab.tap('Options for work');
  await tab.tap('Close session');
  await tab.tap('End and close');
  await tab.button('Settings').waitFor();
  await expect.poll(() => tab.page.url()).toBe(`${machine.url}#/`);
});
