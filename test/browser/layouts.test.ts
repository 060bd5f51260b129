import { expect, test } from 'vitest';
import { DESKTOP, pairPhone } from '../harness/browser.ts';
import { pairDevice } from '../harness/device.ts';
import { startMachine } from '../harness/machine.ts';

const TABLET = { viewport: { width: 820, height: 1180 } };
const SMALL_PHONE = { viewport: { width: 360, height: 740 } };

/** Two computers: one with the shells `api` and `web`, and one with `db`. The app shows `api`. */
async function twoMachines(options) {
  const [near, far] = await Promise.all([startMachine(), startMachine()]);
  const api = await near.run(undefined, { name: 'api' });
  const web = await near.run(undefined, { name: 'web' });
  const db = await far.run(undefined, { name: 'db' });
  const phone = await pairPhone(near, options);
  const stored = await phone.stored();
  await phone.stored({ ...stored, machines: [...stored.machines, { credential: await pairDevice(far) }] });
  await phone.page.reload();
  await phone.says('db');
  await phone.page.getByText('api', { exact: true }).click();
  await focusIs(phone, 'api');
  await phone.shows('$');
  return { phone, near, far, api, web, db };
}

const focusIs = (phone, name) => phone.page.getByRole('heading', { level: 1, name, exact: true }).waitFor();
const panesAre = (phone, names) =>
  expect
    .poll(async () => {
      const bars = await phone.page.locator('.slot-name').all();
      const labels = await Promise.all(
        bars.map((bar) => bar.locator('.slot-number, strong').allTextContents()),
      );
      return labels.map((words) => words.join(', ')).sort();
    })
    .toEqual(names.map((name, at) => `${at + 1}, ${name}`));
const info = (machine, { id }) => machine.client.request('session.get', { session: id });
const colsOf = async (machine, session) => (await info(machine, session)).cols;

async function shortcut({ page }, key) {
  await page.keyboard.press('Control+,');
  await page.keyboard.press(key);
}

async function swipeTopBar({ page }, dx) {
  const devtools = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => devtools.send('Input.dispatchTouchEvent', { type, touchPoints });
  await touch('touchStart', { x: 180, y: 24 });
  await touch('touchMove', { x: 180 + dx, y: 24 });
  await touch('touchEnd');
}

test('a phone swipes through sessions in a steady order, and finds each as it was left', async () => {
  const { phone, near, api, web } = await twoMachines(SMALL_PHONE);
  const entries = () => phone.page.evaluate(() => history.length);
  const before = await entries();
  await phone.type('seq 300\n');
  await phone.shows('300\n$');
  await phone.terminal((terminal) => terminal.scrollToLine(40));

  await swipeTopBar(phone, -120);
  await focusIs(phone, 'web');
  near.client.input(api.id, 'echo while$?hidden\n');
  near.client.input(web.id, 'exit\n');
  await phone.says('Exited with code 0');
  // Hidden, it gets no output and does not hold on to the size.
  expect(
    await phone.page
      .locator('[data-showing=hidden] .pane-frame')
      .evaluateAll((frames) => frames.map(({ terminal }) => terminal.buffer.active.length)),
  ).toContain(302);
  const sink = { snapshot() {}, history() {}, output() {}, resize() {} };
  near.client.attach(api.id, { sink, size: { cols: 61, rows: (await info(near, api)).rows } });
  await expect.poll(() => colsOf(near, api)).toBe(61);
  await swipeTopBar(phone, -120);
  await focusIs(phone, 'db');
  await swipeTopBar(phone, -120);
  await focusIs(phone, 'api');
  await phone.shows('while0hidden');
  expect(await phone.terminal(({ buffer }) => buffer.active.viewportY)).toBe(40);
  await swipeTopBar(phone, 120);
  await focusIs(phone, 'db');
  expect(await entries()).toBe(before);

  await phone.tap('Layout');
  await phone.tap('Stacked');
  await panesAre(phone, ['db', 'api']);
  await phone.tap('Layout');
  await phone.button('Keyboard shortcuts').waitFor();
  expect(await phone.button('Add a pane').count()).toBe(0);
});

test('panes on a tablet span computers, survive a reload, and resize only what is typed into', async () => {
  const { phone, near, far, api, web, db } = await twoMachines(TABLET);
  const sizes = () => Promise.all([colsOf(near, api), colsOf(near, web), colsOf(far, db)]);
  const before = await sizes();
  await phone.tap('Layout');
  await phone.tap('Equal panes');
  await phone.tap('Layout');
  await phone.tap('Add a pane');
  await phone.page.getByRole('option', { name: /^db/ }).tap();
  await panesAre(phone, ['api', 'web', 'db']);

  await phone.page.reload();
  await panesAre(phone, ['api', 'web', 'db']);
  await focusIs(phone, 'db');
  await phone.type('echo far$?\n');
  await expect.poll(() => far.peek(db)).toContain('far0');
  await expect.poll(() => colsOf(far, db)).toBeLessThan(60);
  expect((await sizes()).slice(0, 2)).toEqual(before.slice(0, 2));

  await phone.page.locator('.slot[data-first] .pane').tap();
  await focusIs(phone, 'api');
  await phone.type('echo near$?\n');
  await expect.poll(() => near.peek(api)).toContain('near0');
  await phone.tap('Remove pane 2');
  await panesAre(phone, ['api', 'db']);
  await phone.page.getByTitle('Replace pane 1').filter({ hasText: 'api' }).tap();
  await phone.page.getByRole('option', { name: /^web/ }).tap();
  await panesAre(phone, ['web', 'db']);

  await phone.tap('Options for web');
  await phone.tap('Close session');
  await phone.tap('End and close');
  await focusIs(phone, 'db');
  await phone.tap('Layout');
  await phone.tap('With a strip');
  await phone.page.locator('.thumbnail', { hasText: 'near0' }).tap();
  await focusIs(phone, 'api');
});

test('shortcuts drive a desktop, and none of their keys reaches a program', async () => {
  const { phone: desk, near, far, api, web, db } = await twoMachines(DESKTOP);
  const { keyboard } = desk.page;
  await shortcut(desk, 'n');
  await focusIs(desk, 'web');
  await shortcut(desk, 'p');
  await focusIs(desk, 'api');
  await shortcut(desk, 'l');
  await shortcut(desk, 'l');
  await panesAre(desk, ['api', 'web']);
  await shortcut(desk, 'a');
  await keyboard.type('db\n');
  await panesAre(desk, ['api', 'web', 'db']);
  const boxes = await Promise.all(
    (await desk.page.locator('.slot[data-showing=pane]').all()).map((slot) => slot.boundingBox()),
  );
  expect(boxes.map(({ height }) => height)).toEqual(Array(3).fill(boxes[0].height));
  await desk.shows('$');
  await keyboard.type('three');
  await shortcut(desk, '2');
  await keyboard.type('two');
  await shortcut(desk, 's');
  await keyboard.type('zzz');
  await desk.says('No session matches');
  await desk.page.getByRole('combobox').fill('API');
  await keyboard.press('Enter');
  await keyboard.type('one');
  await shortcut(desk, 'Escape');
  await shortcut(desk, 'x');
  await panesAre(desk, ['web', 'db']);
  await expect
    .poll(async () =>
      (await Promise.all([near.peek(api), near.peek(web), far.peek(db)])).map((text) => text.trim()),
    )
    .toEqual(['$ one', '$ two', '$ three']);

  for (const [key, name] of [
    ['?', 'Keyboard shortcuts'],
    ['c', 'New session'],
  ]) {
    await shortcut(desk, key);
    await desk.page.getByRole('dialog', { name }).waitFor();
    await keyboard.press('Escape');
  }
  await shortcut(desk, 'f');
  await desk.page.locator('[data-focused] input:focus').waitFor();
  await shortcut(desk, 'i');
  await focusIs(desk, 'Inbox');
  await shortcut(desk, 'h');
  await desk.button('New session').waitFor();
});

test('opening 40 sessions in turn leaves a few terminals and WebGL contexts, and none blank', async () => {
  const machine = await startMachine();
  for (let n = 0; n < 40; n++) await machine.run(`echo number${n}.; cat`, { name: `s${n}` });
  const desk = await pairPhone(machine, { ...DESKTOP, webgl: true, viewport: { width: 320, height: 240 } });
  const contexts = await desk.page.evaluateHandle(() => {
    const made = new Set();
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
      const context = getContext.call(this, kind, ...rest);
      if (kind === 'webgl2') made.add(context);
      return context;
    };
    return made;
  });
  const live = () => contexts.evaluate((made) => [...made].filter((gl) => !gl.isContextLost()).length);
  await desk.says('s0');
  for (let n = 0; n < 40; n++) {
    await shortcut(desk, 'n');
    await desk.shows(`number${n}.`);
    expect(await live()).toBeLessThanOrEqual(4);
  }
  expect(await desk.page.locator('.xterm').count()).toBe(6);

  // This one was kept, but had to give up its context.
  for (let n = 0; n < 5; n++) await shortcut(desk, 'p');
  await desk.shows('number34.');
  expect(await desk.frame.locator('.xterm-rows').count()).toBe(0);
  expect(await live()).toBe(4);
  await shortcut(desk, 'h');
  await expect.poll(live).toBe(0);
});
