import { expect, test } from 'vitest';
import { DESKTOP, pairPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';

/** Prints each byte that it is sent, after `setup`. */
const keyEcho = (setup = '') => `stty raw -echo; printf '${setup}ready '; exec cat -vT`;

async function phoneIn(command = undefined, options = {}) {
  const machine = await startMachine();
  const session = await machine.run(command, options);
  const info = () => machine.client.request('session.get', { session: session.id });
  return { machine, session, info, phone: await pairPhone(machine, { webgl: true }) };
}

const hasFocus = (phone) => phone.terminal(({ textarea }) => textarea === document.activeElement);
const drawnAsText = (phone) => phone.page.locator('.xterm-rows').allTextContents();

test.each([
  ['normal', '', '^[[A^[[D^I^C^['],
  ['application cursor keys', '\\033[?1h', '^[OA^[OD^I^C^['],
  ['kitty keyboard', '\\033[>1u', '^[[A^[[D^I^[[99;5u^[[27u'],
])('the key bar follows the %s mode, and does not raise the keyboard', async (_, setup, sent) => {
  const { phone } = await phoneIn(keyEcho(setup));
  await phone.shows('ready');
  for (const key of ['Up', 'Left', 'Tab', 'Ctrl-C', 'Esc']) await phone.tap(key);
  await expect.poll(() => phone.text()).toBe(`ready ${sent}`);
  expect(await hasFocus(phone)).toBe(false);
});

test('the key bar never dismisses the keyboard, and Ctrl holds for one key', async () => {
  const { phone } = await phoneIn(keyEcho());
  await phone.shows('ready');
  await phone.type('a');
  await phone.terminal(({ textarea }) =>
    textarea.addEventListener('blur', () => reportError('It lost the focus.')),
  );
  await phone.tap('Ctrl');
  await phone.type('rr');
  await phone.tap('Ctrl');
  await phone.tap('Right');
  await expect.poll(() => phone.text()).toBe('ready a^Rr^[[1;5C');
  for (const key of await phone.page.getByRole('toolbar').getByRole('button').all()) {
    const { width, height } = await key.boundingBox();
    expect(Math.min(width, height)).toBeGreaterThanOrEqual(44);
  }
});

test('the soft keyboard neither covers the prompt nor resizes the session, but a rotation does resize it', async () => {
  const { phone, machine, info } = await phoneIn();
  await phone.type('seq 200\n');
  await phone.shows(/^200\n\$/m);
  const { rows, cols } = await info();
  const sizes = new Set();
  machine.client.on('session.changed', (session) => session.cols === cols && sizes.add(session.rows));

  await phone.coverWithKeyboard(340);
  const keys = () => phone.page.getByRole('toolbar').boundingBox();
  const cursorBottom = () =>
    phone.terminal(({ screenElement, buffer, dimensions }) => {
      return (
        screenElement.getBoundingClientRect().top + (buffer.active.cursorY + 1) * dimensions.css.cell.height
      );
    });
  await expect.poll(async () => (await keys()).y + (await keys()).height).toBe(844 - 340);
  await expect.poll(async () => (await keys()).y - (await cursorBottom())).toBeGreaterThan(0);
  // Longer than the app waits for a size to settle: what is tested is that nothing happens.
  await phone.page.waitForTimeout(600);

  await phone.page.setViewportSize({ width: 844, height: 390 });
  await phone.coverWithKeyboard(0);
  await expect.poll(async () => (await info()).cols).toBeGreaterThan(cols * 2);
  expect([...sizes].filter((each) => each !== rows)).toEqual([]);
});

test('a session that a desktop owns is shrunk and panned, until the phone asks to fit it', async () => {
  const machine = await startMachine();
  await machine.run();
  const desktop = await pairPhone(machine, DESKTOP);
  await desktop.type('echo mine$?\n');
  await desktop.shows('mine0');
  const wide = await desktop.terminal(({ cols }) => cols);

  const phone = await pairPhone(machine);
  await phone.shows('mine0');
  expect(await phone.terminal(({ cols }) => cols)).toBe(wide);
  expect(await phone.terminal(({ options }) => options.fontSize)).toBeLessThan(10);
  await phone.swipe(-150, 0);
  await expect.poll(() => phone.terminal((_, frame) => frame.scrollLeft)).toBeGreaterThan(100);

  await phone.tap('Fit to this screen');
  await expect.poll(() => desktop.terminal(({ cols }) => cols)).toBeLessThan(60);
  await phone.button('Fit to this screen').waitFor({ state: 'detached' });
  expect(await phone.terminal((_, frame) => frame.scrollWidth - frame.clientWidth)).toBe(0);
});

test('a swipe scrolls the history without raising the keyboard', async () => {
  const { phone } = await phoneIn('seq 500; cat');
  await phone.shows(/^1\n2\n[^$]*500/);
  await phone.swipe(0, 200);
  await expect
    .poll(() => phone.terminal(({ buffer }) => buffer.active.baseY - buffer.active.viewportY))
    .toBeGreaterThan(5);
  expect(await hasFocus(phone)).toBe(false);
});

test('a swipe scrolls a program that tracks the mouse, as a wheel would', async () => {
  const { phone } = await phoneIn(keyEcho('\\033[?1000h\\033[?1006h'));
  await phone.shows('ready');
  await phone.swipe(0, 200);
  await phone.shows(/^ready (\^\[\[<64;\d+;\d+M){5,}$/);
});

test('without WebGL the terminal is drawn in the DOM', async () => {
  const machine = await startMachine();
  await machine.run("printf '\\033[38;2;200;40;40mplain sight'; cat");
  const phone = await pairPhone(machine, { webgl: false });
  await expect.poll(() => drawnAsText(phone)).toEqual([expect.stringContaining('plain sight')]);
});

test('a lost WebGL context does not leave the terminal blank, and a closed terminal frees its own', async () => {
  const { phone } = await phoneIn('echo still here; cat');
  const context = () =>
    phone.page.evaluateHandle(() =>
      [...document.querySelectorAll('canvas')].map((canvas) => canvas.getContext('webgl2')).find(Boolean),
    );
  await phone.shows('still here');
  expect(await drawnAsText(phone)).toEqual([]);

  await (await context()).evaluate((gl) => gl.getExtension('WEBGL_lose_context').loseContext());
  await expect.poll(() => drawnAsText(phone)).toEqual([expect.stringContaining('still here')]);

  await phone.page.evaluate(() => document.dispatchEvent(new Event('visibilitychange')));
  await expect.poll(() => drawnAsText(phone)).toEqual([]);
  const second = await context();
  await phone.tap('Back');
  await expect.poll(() => second.evaluate((gl) => gl.isContextLost())).toBe(true);
});

test("programs are told the phone's colours, and the terminal follows the system's theme", async () => {
  const { phone } = await phoneIn(
    `while read line; do printf '\\033]11;?\\007'; head -c 20 >/dev/null; done`,
  );
  await phone.type('\n');
  await phone.shows('rgb:ffff/ffff/ffff');
  await phone.page.emulateMedia({ colorScheme: 'dark' });
  await expect.poll(() => phone.terminal(({ options }) => options.theme.background)).toBe('#0e1011');
  await phone.type('\n\n');
  await phone.shows('rgb:0e0e/1010/1111');
});
