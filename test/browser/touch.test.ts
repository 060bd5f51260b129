import { expect, test } from 'vitest';
import { INSECURE_ADDRESS, openPhone } from '../harness/browser.ts';
import { fingersOn } from '../harness/fingers.ts';
import { startMachine } from '../harness/machine.ts';

/** Prints each byte that it is sent, after `setup`. */
const keyEcho = (setup = '') => `stty raw -echo; printf '${setup}ready '; exec cat -vT`;

async function phoneIn(command, { plainHttp = false, ownedAt = undefined } = {}) {
  const machine = await startMachine();
  const { id } = await machine.run(command);
  if (ownedAt) {
    const sink = { output() {}, resize() {}, snapshot() {}, history() {} };
    machine.client.attach(id, { sink, size: ownedAt }).fit();
  }
  const phone = await openPhone({ permissions: ['clipboard-read', 'clipboard-write'] });
  const { url } = await machine.code();
  await phone.page.goto(plainHttp ? url.replace(/\/\/[^:]+/, `//[${INSECURE_ADDRESS}]`) : url);
  const info = () => machine.client.request('session.get', { session: id });
  return { machine, id, info, phone, fingers: await fingersOn(phone) };
}

async function choose(phone, entry) {
  await phone.tap(/^Options for/);
  await phone.page.getByRole('dialog').getByRole('button', { name: entry, exact: true }).tap();
}

const topRow = (phone) =>
  phone.terminal(({ buffer: { active } }) => active.getLine(active.viewportY).translateToString(true));
const linesBack = (phone) => phone.terminal(({ buffer: { active } }) => active.baseY - active.viewportY);
const fontSize = (phone) => phone.terminal(({ options }) => options.fontSize);
const selected = (phone) => phone.terminal((terminal) => terminal.getSelection());
const clipboard = (phone) => phone.page.evaluate(() => navigator.clipboard.readText());
const setClipboard = (phone, text) =>
  phone.page.evaluate((each) => navigator.clipboard.writeText(each), text);

test('history stays put under new output and a bell, coasts after a flick, and jumps to the end', async () => {
  const { phone, fingers, machine, id } = await phoneIn("seq 900; read go; seq 1000 1200; printf '\\a'; cat");
  await phone.shows(/^1\n2\n[^$]*900/);
  await fingers.drag(await fingers.cell(5, 5), await fingers.cell(5, 25));
  await expect.poll(() => linesBack(phone)).toBeGreaterThanOrEqual(19);
  const reading = await topRow(phone);
  await machine.pocketty(['send', id, 'go', '--enter']);
  await phone.shows('1200');
  await phone.page.locator('.pane-bell').waitFor({ state: 'attached' });
  expect(await topRow(phone)).toBe(reading);

  // The finger itself covers under twenty lines.
  await fingers.flick(0, 240);
  await expect.poll(async () => Number(reading) - Number(await topRow(phone))).toBeGreaterThan(40);
  await phone.tap('Jump to the end');
  await phone.button('Jump to the end').waitFor({ state: 'detached' });
  expect(await linesBack(phone)).toBe(0);
});

test('a drag scrolls less, which has no mouse, line for line', async () => {
  const { phone, fingers } = await phoneIn('seq 500 | LESS= less');
  await phone.shows(/^1\n2\n/);
  await fingers.drag(await fingers.cell(5, 20.5), await fingers.cell(5, 10));
  await expect.poll(() => topRow(phone)).toBe('11');
});

test('in vim with the mouse on, a tap moves the cursor and a drag scrolls', async () => {
  const { phone, fingers } = await phoneIn(
    "vim --clean -n -c 'set mouse=a' -c 'call setline(1, range(1001, 1500))'",
  );
  await phone.shows(/^1001\s+1002/);
  await fingers.tap(await fingers.cell(2, 7));
  await expect
    .poll(() => phone.terminal(({ buffer: { active } }) => [active.cursorX, active.cursorY]))
    .toEqual([2, 7]);
  await fingers.drag(await fingers.cell(5, 20), await fingers.cell(5, 10));
  await expect.poll(async () => Number(await topRow(phone))).toBeGreaterThan(1010);
});

test("a pinch resizes its owner's session once, at rest, and the text size is remembered", async () => {
  const { phone, fingers, machine, info } = await phoneIn('seq 300; cat');
  await phone.type('x');
  // The page's own width: until it has heard of the new one, its text is shrunk, and a pinch starts from that.
  await expect.poll(() => phone.terminal((terminal) => terminal.cols)).toBeLessThan(60);
  const { cols } = await info();
  const widths = new Set();
  machine.client.on('session.changed', (session) => session.cols !== cols && widths.add(session.cols));

  const lift = await fingers.pinch(2);
  await expect.poll(() => fontSize(phone)).toBe(26);
  expect((await info()).cols).toBe(cols);
  await lift();
  await expect.poll(() => phone.terminal((terminal) => terminal.cols)).toBeLessThan(cols * 0.6);
  await fingers.drag(await fingers.cell(5, 5), await fingers.cell(5, 10.5));
  await expect.poll(() => linesBack(phone)).toBe(5);
  expect(widths.size).toBe(1);

  await phone.page.reload();
  await expect.poll(() => fontSize(phone)).toBe(26);
  await choose(phone, 'Smaller text');
  await expect.poll(() => fontSize(phone)).toBe(25);
});

test("a pinch only magnifies a wide session that is not this phone's", async () => {
  const { phone, fingers, info } = await phoneIn('echo wide; cat', { ownedAt: { cols: 120, rows: 30 } });
  await phone.shows('wide');
  const [{ cols }, shrunk] = [await info(), await fontSize(phone)];
  await (await fingers.pinch(2.5))();
  await expect.poll(() => fontSize(phone)).toBeGreaterThan(shrunk * 2);
  await phone.button('Fit to this screen').waitFor();
  expect((await info()).cols).toBe(cols);
  await phone.tap('Fit to this screen');
  await expect.poll(() => fontSize(phone)).toBe(13);
});

test('on plain HTTP, a held word is stretched by its handles, copied, and pasted through a field', async () => {
  const { phone, fingers } = await phoneIn(keyEcho('\\r\\n\\r\\none 日本 src/two.ts three four\\r\\n'), {
    plainHttp: true,
  });
  await phone.shows('ready');
  expect(await phone.page.evaluate(() => navigator.clipboard)).toBeUndefined();
  await fingers.hold(await fingers.cell(12, 2));
  expect(await selected(phone)).toBe('src/two.ts');
  await fingers.drag(await fingers.cell(18.5, 4), await fingers.cell(24, 4));
  await expect.poll(() => selected(phone)).toBe('src/two.ts three');
  await fingers.drag(await fingers.cell(8.5, 4), await fingers.cell(4, 4));
  await expect.poll(() => selected(phone)).toBe('日本 src/two.ts three');
  await phone.tap('Copy');
  await phone.says('Copied');

  await choose(phone, 'Paste');
  await phone.page.getByLabel('Text to paste').press('Control+v');
  expect(await phone.page.getByLabel('Text to paste').inputValue()).toBe('日本 src/two.ts three');
  await phone.tap('Paste into the terminal');
  await phone.shows(/ready \S+ src\/two.ts three$/);
});

test('a paste cannot end its own brackets or press a key, from the menu or a keyboard', async () => {
  const { phone } = await phoneIn(
    "stty raw -echo; printf '\\033[?2004hready '; exec stdbuf -o0 tr '\\033\\r\\003' ERC",
  );
  await phone.shows('ready');
  await choose(phone, 'Copy screen');
  await expect.poll(() => clipboard(phone)).toBe('ready');
  await setClipboard(phone, 'a\x1b[201~\x03\r\nb\x9b');
  await choose(phone, 'Paste');
  const pasted = 'E[200~a␛[201~␃Rb\ufffdE[201~';
  await phone.shows(pasted);
  await phone.type('+');
  await phone.page.keyboard.press('Control+Shift+v');
  await expect.poll(() => phone.text()).toBe(`ready ${pasted}+${pasted}`);
});

test('several lines are confirmed first where they would run at once', async () => {
  const { phone } = await phoneIn(keyEcho());
  await phone.shows('ready');
  await setClipboard(phone, 'one\ntwo');
  await choose(phone, 'Paste');
  await phone.says('Paste 2 lines?');
  await phone.tap('Don’t paste');
  await setClipboard(phone, 'three\nfour');
  await choose(phone, 'Paste');
  await phone.tap('Paste anyway');
  await expect.poll(() => phone.text()).toBe('ready three^Mfour');
});

test('search counts its matches, and steps from the newest into the history', async () => {
  const { phone } = await phoneIn('echo Needle; seq 200; echo needle; seq 200; echo needle; cat');
  await phone.shows(/^Needle.*needle.*needle$/s);
  await choose(phone, 'Find');
  await phone.page.getByLabel('Find in the terminal').fill('needle');
  await phone.says('3 of 3');
  await phone.tap('Previous match');
  await phone.tap('Previous match');
  await phone.says('1 of 3');
  await expect.poll(() => topRow(phone)).toBe('Needle');
  await phone.tap('Next match');
  await phone.says('2 of 3');
  // As a pattern, this would match every line of digits.
  await phone.page.getByLabel('Find in the terminal').fill('^(\\d+)+$');
  await phone.says('No matches');
  await phone.page.getByLabel('Find in the terminal').fill('200');
  await phone.says('of 2');
  await phone.page.getByLabel('Find in the terminal').fill('thread');
  await phone.says('No matches');
  await phone.tap('Close search');
  expect(await phone.text()).not.toContain('thread');
});

test('a plain link opens with no opener, a labelled one shows its address first, and other schemes do nothing', async () => {
  const link = (target, label) => `\\033]8;;${target}\\007${label}\\033]8;;\\007\\n`;
  const plain = `http://127.0.0.1/${'long/'.repeat(20)}end`;
  const { phone, fingers } = await phoneIn(
    `printf '${link('javascript:reportError(1)', 'script')}${link('http://127.0.0.1/real', 'http://localhost/shown')}(${plain}).\\n'; cat`,
  );
  const context = phone.page.context();
  await context.route('http://127.0.0.1/**', (route) => route.fulfill({ body: 'page' }));
  const opened = async (act) => {
    const [page] = await Promise.all([context.waitForEvent('page'), act()]);
    await page.waitForURL(/^http/);
    const seen = await page.evaluate(() => [location.href, opener, document.referrer]);
    await page.close();
    return seen;
  };
  await phone.shows('end');
  await expect.poll(() => phone.terminal(({ cols }) => cols)).toBeLessThan(60);
  await fingers.tap(await fingers.cell(2, 0));
  await expect.poll(() => phone.terminal(({ textarea }) => textarea === document.activeElement)).toBe(true);
  expect(await opened(async () => fingers.tap(await fingers.cell(3, 3)))).toEqual([plain, null, '']);

  await fingers.tap(await fingers.cell(3, 1));
  await phone.says('http://127.0.0.1/real');
  expect(await opened(() => phone.page.getByRole('link', { name: 'Open' }).tap())).toEqual([
    'http://127.0.0.1/real',
    null,
    '',
  ]);
});
