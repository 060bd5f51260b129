import { expect, test } from 'vitest';
import { openGuest, openPhone, pairPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';

const buttonsOf = ({ page }) =>
  page.getByRole('button').evaluateAll((all) => all.map((each) => each.ariaLabel ?? each.textContent).join());

async function isTurnedAway(guest, why) {
  await guest.says(why);
  expect(await guest.page.locator('.xterm').count()).toBe(0);
}

test('an owner shares a session with two guests, until their links are revoked, expire or end', async () => {
  const machine = await startMachine();
  const session = await machine.run('cat', { name: 'demo' });
  const owner = await pairPhone(machine);
  await owner.tap('Options for demo');
  await owner.tap('Share');
  await owner.tap('Watch and type');
  await owner.says('full access to your account');
  await owner.page.getByLabel('Guest’s name').fill('Sam');
  await owner.tap('Make a link');
  await owner.says('only on the computer itself');
  const url = await owner.page.locator('.share-url').textContent();
  await owner.tap('Done');

  const writer = await openPhone();
  await writer.page.goto(url);
  const watcher = await openGuest(machine, session);
  await watcher.says('Watching');
  await watcher.type('unheard\n');
  await writer.type('hello\n');
  for (const each of [owner, writer, watcher]) await each.shows(/^hello\nhello$/);
  expect(await buttonsOf(writer)).toMatch(/Esc/);
  expect(await buttonsOf(watcher)).not.toMatch(/Back|Inbox|Layout|Switch|Esc|Fit/);
  await watcher.tap('Options for demo');
  await watcher.button('Find').waitFor();
  expect(await buttonsOf(watcher)).not.toMatch(/Paste|Share|Rename|Mute|Close/);

  await writer.page.reload();
  await writer.shows('hello');
  expect(writer.page.url()).toBe(`${machine.url}#/guest`);
  expect(await writer.page.evaluate(async () => [localStorage.length, await indexedDB.databases()])).toEqual([
    0,
    [],
  ]);

  await owner.tap('Watch and type');
  await owner.audit();
  await owner.tap('Revoke Sam');
  await isTurnedAway(writer, 'This link was revoked');

  // In the same tab, whose app is loaded, so that little of the link's life goes on getting in.
  const brief = await machine.client.request('share.create', { session: session.id, seconds: 8 });
  await writer.page.goto(brief.url);
  await writer.says('Watching');
  await isTurnedAway(writer, 'This link has expired');

  const visitor = await owner.newTab(watcher.share.url);
  await visitor.says('Watching');
  await machine.client.request('session.close', { session: session.id });
  for (const each of [watcher, visitor]) await isTurnedAway(each, 'This session has ended');
  await watcher.page.getByRole('dialog').waitFor({ state: 'detached' });
  expect((await owner.stored()).machines).toHaveLength(1);
  await visitor.page.goto(`${machine.url}#/`);
  await visitor.reaches(/Direct|Relayed/);
});
