import { expect, test } from 'vitest';
import { openPhone, pairPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';

const DRAWN = '╭─╮│╰╯├┼═║█▀▄▐▛░▒⠋⠙⎿⏺⏵⏸✻✢✳✶✽☐☒✓✔✗❯●◆→⚠\ue0b0';

test('boxes, blocks and the symbols of agents need no font of the phone', async () => {
  const machine = await startMachine();
  await machine.run();
  const { page } = await pairPhone(machine);
  await page.evaluate(async (textContent) => {
    const style = 'font-family: var(--mono)';
    document.body.append(Object.assign(document.createElement('p'), { id: 'sample', style, textContent }));
    await Promise.all([...document.fonts].map((face) => face.load()));
  }, DRAWN);
  await page.locator('#sample').boundingBox();
  const devtools = await page.context().newCDPSession(page);
  const { root } = await devtools.send('DOM.getDocument');
  await devtools.send('CSS.enable');
  const sample = await devtools.send('DOM.querySelector', { nodeId: root.nodeId, selector: '#sample' });
  const { fonts } = await devtools.send('CSS.getPlatformFontsForNode', sample);
  expect(fonts.map(({ isCustomFont }) => isCustomFont)).toEqual([true, true]);
});

test('a font that is slow to come does not hold up the terminal, which measures again when it does', async () => {
  const machine = await startMachine();
  await machine.run();
  const phone = await openPhone();
  const held = [];
  await phone.page.route('**/*.woff2', (route) => held.push(route));
  await phone.page.goto((await machine.code()).url, { waitUntil: 'commit' });
  await phone.type('echo early$?\n');
  await phone.shows('early0');
  const cell = () => phone.terminal(({ dimensions }) => dimensions.css.cell);
  const before = await cell();
  for (const route of held) await route.continue();
  await expect.poll(cell).not.toEqual(before);
});
