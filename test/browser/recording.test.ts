import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openGuest, pairPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';

const NARROW = { viewport: { width: 360, height: 740 } };

test('an owner records in sight of two guests, then plays, downloads and deletes the recording', async () => {
  const machine = await startMachine();
  const session = await machine.run(undefined, {
    name: 'demo',
    size: { cols: 80, rows: 24 },
    sizing: 'fixed',
  });
  const [owner, writer, watcher] = await Promise.all([
    pairPhone(machine, NARROW),
    openGuest(machine, session, { write: true }),
    openGuest(machine, session, NARROW),
  ]);
  const { page } = owner;
  const marks = (state) =>
    Promise.all(
      [owner, writer, watcher].map((each) => each.page.getByLabel('Being recorded').waitFor({ state })),
    );
  const choose = async (item) => {
    await owner.tap('Options for demo');
    await owner.tap(item);
  };

  await writer.type('echo before$?\n');
  await owner.shows('before0');
  await choose('Start recording');
  await marks('visible');
  await writer.type('echo after$?\n');
  await owner.shows('after0');
  await writer.tap('Options for demo');
  await writer.page.getByRole('dialog').waitFor();
  expect(await writer.button(/ecording/).count()).toBe(0);
  await choose('Stop recording');
  await marks('detached');

  await choose('Recordings');
  await owner.button('Play demo').waitFor();
  await owner.tap('Play demo');
  const played = () => page.locator('.player .xterm-rows').textContent();
  await owner.tap('Speed: 1×');
  await expect.poll(played).toContain('after0');
  await owner.button('Play').waitFor();
  expect((await page.locator('.player .xterm-screen').boundingBox()).width).toBeLessThan(
    NARROW.viewport.width,
  );
  await page.getByLabel('Position').fill('0');
  await expect.poll(played).not.toContain('after0');
  await owner.tap('Play');
  await expect.poll(played).toMatch(/before0.*after0/);
  await owner.tap('Cancel');

  const [{ path }] = (await machine.client.request('recording.list', {})).recordings;
  await choose('Recordings');
  const [download] = await Promise.all([page.waitForEvent('download'), owner.tap('Download demo')]);
  expect(readFileSync(await download.path())).toEqual(readFileSync(path));
  await choose('Recordings');
  await owner.tap('Delete demo');
  await owner.tap('Delete');
  await expect.poll(() => existsSync(path)).toBe(false);
});
