import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { copyFileSync, mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openGuest, pairPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';

const markdown = (bait) => `# Release notes

Fish &amp; **chips**, \`a < b\`, and [the site](${bait}/page).

- [x] done
- [ ] [script](javascript:window.ran=1), [spelled](&#106;avascript:window.ran=1), [local](/bait)

> ![tracker](${bait}/pixel.png) <img src="${bait}/raw.png" onerror="window.ran=1">

| Part | Size |
|---|--:|
| app | 12 |

<script>window.ran=1</script>
`;

const svg = (bait) => `<svg xmlns="http://www.w3.org/2000/svg" width="200" height="100" onload="top.ran=1">
<script>top.ran=1; fetch('${bait}')</script><image href="${bait}/svg.png"/><circle cx="100" cy="50" r="40" fill="teal"/></svg>`;

test('an owner previews hostile files, reads changes and downloads, and two guests are offered none of it', async () => {
  const machine = await startMachine();
  const cwd = join(machine.userHome, 'shop');
  const bait = new URL('/bait', machine.url).href;
  const bytes = randomBytes(700_000);
  mkdirSync(join(cwd, 'build'), { recursive: true });
  writeFileSync(join(cwd, 'notes.md'), markdown(bait));
  writeFileSync(join(cwd, 'slow.md'), '_a*'.repeat(33_000));
  writeFileSync(join(cwd, 'logo.svg'), svg(bait));
  copyFileSync('web/public/icon-192.png', join(cwd, 'icon.png'));
  writeFileSync(join(cwd, 'build/app.bin'), bytes);
  writeFileSync(join(cwd, 'huge.bin'), '');
  truncateSync(join(cwd, 'huge.bin'), 100_000_001);
  const script =
    'git init -q; echo "<b>old</b>" > page.html; git add page.html; echo "<b>new</b>" > page.html';
  execFileSync('sh', ['-ec', script], { cwd, env: machine.env });
  const session = await machine.run('cat', { cwd });
  const owner = await pairPhone(machine);
  const guests = [await openGuest(machine, session), await openGuest(machine, session, { write: true })];
  const { page } = owner;
  const requested = [];
  page.context().on('request', (request) => requested.push(request.url()));
  const preview = page.getByRole('region', { name: 'Preview' });
  const sheet = page.getByRole('dialog');
  const tap = (name) => sheet.getByRole('button', { name, exact: true }).tap();
  const openMenu = (phone) => phone.page.getByRole('button', { name: /^Options for/ }).tap();

  for (const guest of guests) {
    await openMenu(guest);
    await guest.page.getByRole('dialog').waitFor();
    expect(await guest.page.getByRole('button', { name: /^(Files|Changes)$/ }).count()).toBe(0);
  }

  await openMenu(owner);
  await tap('Changes');
  await owner.says('+<b>new</b>');
  expect(await sheet.locator('h3').allInnerTexts()).toEqual(['Not staged', 'Staged', 'Untracked']);
  await owner.audit();
  await tap('Cancel');

  await openMenu(owner);
  await tap('Files');
  await owner.says('notes.md');
  await tap('notes.md');
  await preview.getByRole('heading', { name: 'Release notes' }).waitFor();
  await owner.says('Fish & chips, a < b');
  await owner.says('<script>window.ran=1</script>');
  expect(await preview.locator('img, script').count()).toBe(0);
  expect(await preview.locator('a').evaluateAll((links) => links.map(({ href }) => href))).toEqual([
    `${bait}/page`,
  ]);
  await owner.audit();

  // Lexing this takes minutes, and the app must carry on meanwhile.
  await tap('Back');
  await tap('slow.md');
  await owner.says('_a*_a*');

  for (const [name, width] of [
    ['icon.png', 192],
    ['logo.svg', 200],
  ]) {
    await tap('Back');
    await tap(`${name}`);
    await expect.poll(() => preview.locator('img').evaluate((image) => image.naturalWidth)).toBe(width);
  }
  expect(await page.evaluate('window.ran')).toBeUndefined();
  expect(requested.filter((url) => url.includes('/bait'))).toEqual([]);

  await tap('Back');
  await tap('huge.bin');
  await owner.says('over the limit of 100 MB');
  await tap('Back');
  await page.getByLabel('Filter, or type a path').fill('build/app.bin');
  await tap('Go to build/app.bin');
  await tap('app.bin');
  await owner.says('too large to show');
  // As when a download has taken a while.
  await page.evaluate(() =>
    Object.defineProperty(navigator, 'userActivation', { value: { isActive: false } }),
  );
  await tap('Download');
  const [saved] = await Promise.all([page.waitForEvent('download'), owner.tap('Save')]);
  expect(saved.suggestedFilename()).toBe('app.bin');
  expect(readFileSync(await saved.path()).equals(bytes)).toBe(true);
  expect(readFileSync(join(machine.home, 'audit/events-1.jsonl'), 'utf8')).toMatch(
    /file\.downloaded.*app\.bin/,
  );
});
