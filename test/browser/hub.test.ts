import { expect, test } from 'vitest';
import { DESKTOP, openPhone, pairPhone } from '../harness/browser.ts';
import { execute, startMachine } from '../harness/machine.ts';

const names = (phone) => () => phone.page.locator('.tile-name').allTextContents();
const tile = (phone, name) =>
  phone.page
    .locator('.tile')
    .filter({ has: phone.page.locator('.tile-name').getByText(name, { exact: true }) });
const previewOf = (phone, name) => () => tile(phone, name).locator('.preview').textContent();

/** Gives a browser the keys to these machines, under these names, and shows the first one's home screen. */
async function pairAll(phone, machines) {
  const entries = [];
  for (const [nickname, machine] of Object.entries(machines).toReversed()) {
    await phone.pair(machine);
    entries.unshift({ ...(await phone.stored()).machines[0], nickname });
  }
  await phone.stored({ ...(await phone.stored()), machines: entries });
  await phone.page.goto(Object.values(machines)[0].url);
}

test('the grid shows two computers live, the blocked first, and one that stops holds up nothing', async () => {
  const [laptop, server] = await Promise.all([startMachine(), startMachine()]);
  const phone = await openPhone();
  await pairAll(phone, { laptop, server });
  await execute('git', ['init', '-qb', 'checkout', 'shop'], { cwd: laptop.userHome });
  const shell = await laptop.run(undefined, { name: 'shell', cwd: `${laptop.userHome}/shop` });
  const deploy = await server.run(undefined, { name: 'deploy' });
  await expect.poll(names(phone)).toEqual(['shell', 'deploy']);
  await expect.poll(() => tile(phone, 'shell').textContent()).toMatch(/shop.*checkout.*Idle.*now.*laptop/);

  laptop.client.input(shell.id, 'echo live$?\r');
  await expect.poll(previewOf(phone, 'shell')).toContain('live0');
  expect(laptop.client.sessions).toMatchObject([{ cols: 80, rows: 24 }]);
  expect(await phone.page.locator('.xterm, canvas').count()).toBe(0);

  await tile(phone, 'shell').dispatchEvent('pointerdown');
  server.client.input(deploy.id, 'read -p "Ship it? [y/n] "\r');
  await expect.poll(() => tile(phone, 'deploy').textContent()).toMatch(/Needs you.*Ship it/);
  expect(await names(phone)()).toEqual(['shell', 'deploy']);
  await tile(phone, 'shell').dispatchEvent('pointerup');
  await expect.poll(names(phone)).toEqual(['deploy', 'shell']);

  await phone.page.getByRole('searchbox').fill('LAP check');
  await expect.poll(names(phone)).toEqual(['shell']);
  await phone.page.getByRole('searchbox').fill('nothing');
  await phone.tap('Show all');

  await server.stop();
  await phone.button(/^server.*Last seen/).waitFor();
  await phone.page.reload();
  await phone.button(/^server.*Last seen/).waitFor();
  await phone.open('shell');
  await phone.shows('live0');
});

test('a tile gets no preview while it is off screen or the page is hidden', async () => {
  const machine = await startMachine();
  const sessions = [];
  for (let at = 0; at < 14; at++) sessions.push(await machine.run('echo ready; cat', { name: `s${at}` }));
  const phone = await pairPhone(machine);
  await expect.poll(previewOf(phone, 's0')).toBe('ready');
  expect(await previewOf(phone, 's13')()).toBe('');
  await tile(phone, 's13').scrollIntoViewIfNeeded();
  await expect.poll(previewOf(phone, 's13')).toBe('ready');

  const hide = (value) =>
    phone.page.evaluate((hidden) => {
      Object.defineProperty(document, 'hidden', { value: hidden, configurable: true });
      document.dispatchEvent(new Event('visibilitychange'));
    }, value);
  await hide(true);
  machine.client.input(sessions[13].id, 'unseen');
  await expect.poll(() => machine.peek(sessions[13])).toContain('unseen');
  await machine.client.request('session.rename', { session: 's13', name: 'last' });
  await expect.poll(previewOf(phone, 'last')).toBe('ready');
  await hide(false);
  await expect.poll(previewOf(phone, 'last')).toContain('unseen');
});

test('on a desktop, keys filter, move, open and start sessions', async () => {
  const machine = await startMachine();
  for (const name of ['one', 'two', 'three', 'four', 'five', 'six']) {
    await machine.run(`echo in ${name}; cat`, { name });
  }
  const desktop = await pairPhone(machine, DESKTOP);
  const { keyboard } = desktop.page;
  const focused = () => desktop.page.locator(':focus .tile-name').textContent();
  await tile(desktop, 'six').waitFor();
  for (const [key, name] of Object.entries({ ArrowLeft: 'one', ArrowRight: 'two', ArrowDown: 'six' })) {
    await keyboard.press(key);
    expect(await focused()).toBe(name);
  }
  await keyboard.press('Enter');
  await desktop.shows('in six');

  await desktop.page.goBack();
  await tile(desktop, 'six').waitFor();
  await keyboard.press('n');
  await desktop.page.getByRole('dialog', { name: 'New session' }).waitFor();
  await keyboard.press('Escape');
  await desktop.page.getByRole('dialog').waitFor({ state: 'detached' });
  await keyboard.type('/one');
  await expect.poll(names(desktop)).toEqual(['one']);
  await keyboard.press('Enter');
  await desktop.shows('in one');
});
