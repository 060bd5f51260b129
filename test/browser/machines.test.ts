import { expect, test } from 'vitest';
import { openPhone, pairPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';

const devicesOf = async (machine) => (await machine.client.request('device.list', {})).devices;
const visit = (phone, route) => phone.page.evaluate((hash) => location.assign(hash), route);
const rows = (phone) => phone.page.getByRole('list', { name: 'Computers' }).getByRole('button');

async function enter(phone, code, address = undefined) {
  await visit(phone, '#/pair');
  await phone.page.getByLabel('Pairing code').fill(code);
  if (address) {
    const field = phone.page.getByLabel('Address', { exact: true });
    if (!(await field.isVisible())) await phone.page.getByText('another address').tap();
    await field.fill(address);
  }
  await phone.tap('Pair');
}

async function openPage(phone, index) {
  await visit(phone, '#/machines');
  await rows(phone).nth(index).tap();
}

async function forget(phone) {
  await phone.tap('Forget this computer');
  await phone.tap('Forget');
}

test("one computer's app pairs with another by its link, types there, and outlives its going offline", async () => {
  const [first, second] = await Promise.all([startMachine(), startMachine()]);
  await second.run();
  const phone = await pairPhone(first);
  await enter(phone, (await second.code()).url);
  await phone.type('echo $((6 * 7))\n');
  await phone.shows(/^42$/m);
  expect(phone.page.url()).toContain(first.url);

  await openPage(phone, 1);
  await phone.says(second.url.slice(0, -1));
  await phone.says((await second.status()).version);
  await phone.tap('Rename');
  await phone.page.getByLabel('Name', { exact: true }).fill('build box');
  await phone.tap('Save');
  await phone.page.getByRole('heading', { name: 'build box' }).waitFor();

  await second.stop();
  await visit(phone, '#/machines');
  await phone.page.reload();
  await expect
    .poll(() => rows(phone).allTextContents())
    .toEqual([expect.stringContaining('Connected'), expect.stringMatching(/^build boxLast seen \d/)]);

  await openPage(phone, 1);
  await forget(phone);
  await phone.says('build box could not be told');
  await openPage(phone, 0);
  await phone.says('This device');
  await forget(phone);
  await phone.says('Pair with your computer');
  await expect.poll(() => devicesOf(first)).toEqual([]);
});

test('a bare code for another computer asks for its address, and a move needs a yes', async () => {
  const [first, second] = await Promise.all([startMachine(), startMachine()]);
  const phone = await pairPhone(first);
  const urls = async () => (await phone.stored()).machines.map(({ credential }) => credential.url);
  const { code } = await second.code();
  await enter(phone, code);
  await phone.says('give the other computer’s address');
  await enter(phone, code, 'not one');
  await phone.says('That is not an address');
  await enter(phone, code, new URL(second.url).host);
  await expect.poll(urls).toEqual([first.url, second.url]);
  await phone.page.waitForURL(/#\/$/);

  const moved = Object.assign(new URL(second.url), { hostname: 'localhost' }).href;
  await enter(phone, `${moved}#${(await second.code()).code}`);
  await phone.says('moved?');
  expect(await urls()).toEqual([first.url, second.url]);
  await phone.tap('Use the new address');
  await expect.poll(urls).toEqual([first.url, moved]);

  const { url } = await second.code();
  await second.stop();
  await enter(phone, url);
  await phone.says(/Cannot reach the computer.*works only on that computer/);
});

test('a phone shows a code for another device, renews it, says who paired, and revokes it', async () => {
  const machine = await startMachine();
  const phone = await pairPhone(machine);
  await openPage(phone, 0);
  await phone.tap('Pair another device');
  await phone.page.getByRole('img', { name: 'QR code' }).waitFor();
  // Only eight codes live at once.
  for (let count = 0; count < 8; count++) await machine.code();
  await phone.says('That code no longer works');
  await phone.tap('New code');

  const tablet = await openPhone();
  await tablet.page.goto(`${machine.url}#${await phone.page.locator('.offer-code').textContent()}`);
  await phone.says('Paired with');
  await phone.tap('Done');
  await phone.tap(/^Revoke /);
  await phone.tap('Revoke');
  await tablet.says('This device was revoked');
  const devices = phone.page.getByRole('region', { name: 'Devices' }).getByRole('listitem');
  await expect
    .poll(() => devices.allTextContents())
    .toEqual([expect.stringMatching(/ConnectedThis device$/)]);
});
