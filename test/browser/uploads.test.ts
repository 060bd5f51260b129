import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openGuest, pairPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';

async function pick({ page }, button, files) {
  const choosing = page.waitForEvent('filechooser');
  await page.getByRole('button', { name: button }).tap();
  await (await choosing).setFiles(files.map(([name, buffer]) => ({ name, buffer, mimeType: 'image/png' })));
}

/** Pastes or drops a file of `size` bytes on the terminal. */
const hand = (phone, how, name, size = 5) =>
  phone.frame.locator('.xterm').evaluate(
    (target, [type, name, size]) => {
      const data = new DataTransfer();
      data.items.add(new File([new Uint8Array(size)], name));
      const init = { bubbles: true, cancelable: true, clipboardData: data, dataTransfer: data };
      target.dispatchEvent(type === 'paste' ? new ClipboardEvent(type, init) : new DragEvent(type, init));
    },
    [how, name, size],
  );

test('an owner and a guest who may type attach files, and a watcher cannot', async () => {
  const machine = await startMachine();
  const session = await machine.run('cat');
  const owner = await pairPhone(machine);
  const [writer, watcher] = await Promise.all([
    openGuest(machine, session, { write: true }),
    openGuest(machine, session),
  ]);
  const stored = () => readdirSync(join(machine.home, 'uploads'));

  // With the compose box open, paths go to the draft, in the order picked.
  const photo = randomBytes(300_000);
  await owner.tap('Compose');
  await pick(owner, 'Attach files', [
    ['my photo.png', photo],
    ['empty.png', Buffer.alloc(0)],
  ]);
  const draft = owner.page.getByLabel('Prompt', { exact: true });
  await expect.poll(() => draft.inputValue()).toMatch(/^'.*\/my_photo.png' '.*\/empty.png' $/);
  expect(readFileSync((await draft.inputValue()).split("'")[1]).equals(photo)).toBe(true);
  await owner.tap('Compose');

  // After an Enter, `cat` would print the path a second time.
  await hand(writer, 'paste', 'pasted.png');
  await watcher.shows(/^'[^']*\/pasted.png'$/);
  await hand(watcher, 'drop', 'watched.png');
  await watcher.says('This link only lets you watch.');

  await hand(owner, 'drop', 'long.mov', 90_000_000);
  await owner.says(/[1-9].* of 90 MB/);
  await hand(owner, 'drop', 'late.png');
  await owner.type('typed meanwhile\n');
  await watcher.shows('typed meanwhile');
  await owner.tap('Cancel long.mov');

  // The line that it was meant for has been entered, so its path waits for a tap.
  await owner.button('Insert path').waitFor();
  writeFileSync(join(machine.home, 'config.json'), '{ "maxFileMegabytes": 1 }');
  await hand(owner, 'drop', 'large.zip', 2_000_000);
  await owner.says('The file is 2 MB, over the limit of 1 MB.');
  await owner.audit();
  expect(await machine.peek(session)).not.toContain('late.png');
  await owner.tap('Insert path');
  await watcher.shows(/\/late.png'$/);
  expect(stored()).toHaveLength(4);
});
