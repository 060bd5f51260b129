import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';
import { startProxy } from '../harness/proxy.ts';
import { until } from '../harness/until.ts';
import { status } from '../harness/watched-program.ts';

/** Asks each of `prompts` in turn, and prints each answer in angle brackets. SIGUSR1 redraws the prompt. */
function ask(machine, name, kind, ...prompts) {
  const asks = prompts.map(
    (prompt) => status('blocked', prompt.split('\n').at(-1), `:kind=${kind}`) + prompt,
  );
  const file = join(machine.userHome, `${name}.cjs`);
  writeFileSync(
    file,
    `const asks = ${JSON.stringify(asks)};
    const say = (text) => process.stdout.write(text);
    process.on('SIGUSR1', () => say('\\r' + asks[0]));
    require('readline').createInterface({ input: process.stdin }).on('line', (line) => {
      asks.shift();
      say('<' + line + '>\\n' + (asks[0] ?? ${JSON.stringify(status('done', 'All finished'))}));
    });
    say(asks[0]);`,
  );
  return machine.run([process.execPath, file], { name });
}

const answersOf = async (machine, session) => (await machine.peek(session)).match(/<.*>/g) ?? [];
const infoOf = (machine, { id }) => machine.client.request('session.get', { session: id });

/** A relayed phone on the home screen of a machine with no sessions yet. Its `proxy` can delay and cut. */
async function phoneFor(machine) {
  const proxy = await startProxy(machine.url);
  const phone = await openPhone();
  await phone.page.addInitScript(() => {
    delete window.RTCPeerConnection;
    navigator.setAppBadge = async (count) => {
      window.appBadge = count;
    };
  });
  await phone.page.goto(proxy.rewrite((await machine.code()).url));
  await phone.reaches('Relayed');
  return Object.assign(phone, {
    proxy,
    card: (text) => phone.page.getByRole('article').filter({ hasText: text }),
  });
}

/** Runs in the page. A confirmation soon goes, so the first outcome is kept as `window.outcome`. */
function keepOutcome() {
  new MutationObserver(() => {
    window.outcome ??= document.querySelector('.outcome')?.textContent;
  }).observe(document.body, { childList: true, subtree: true });
}

async function inboxFor(machine) {
  const phone = await phoneFor(machine);
  await phone.tap('Inbox');
  await phone.says('Nothing needs you');
  return phone;
}

test('the inbox lists what waits, keeps the count in step, and answers each session', async () => {
  const machine = await startMachine();
  const phone = await phoneFor(machine);
  const counts = () => phone.page.evaluate(() => [document.title, window.appBadge]);
  const deploy = await ask(machine, 'deploy', 'permission', 'Deploy <b>now</b>? [y/n] ');
  const wipe = await ask(machine, 'wipe', 'permission', 'Wipe the disk? [y/n] ');
  await phone.says('Wipe the disk?');
  await phone.tap('Inbox, 2 waiting');
  expect(await counts()).toEqual(['(2) pocketty', 2]);

  await phone.card('Deploy <b>now</b>?').getByRole('button', { name: 'Allow' }).tap();
  await phone.card('All finished').waitFor();
  await phone.tap('Deny');
  await phone.says('Nothing needs you');
  expect(await machine.peek(deploy)).toContain('<y>');
  await expect.poll(() => answersOf(machine, wipe)).toEqual(['<n>']);
  expect(await counts()).toEqual(['pocketty', 0]);
});

test('a repeated tap does not approve the request that takes the place of the first', async () => {
  const machine = await startMachine();
  const phone = await inboxFor(machine);
  const session = await ask(machine, 'twice', 'permission', 'List files? [y/n] ', 'Delete files? [y/n] ');
  await phone.card('List files?').waitFor();
  // From within the page, so that it comes the moment that the new button does.
  await phone.page.evaluate(() => {
    const observer = new MutationObserver(() => {
      if (!document.querySelector('article h3')?.textContent.includes('Delete')) return;
      const allow = document.querySelector('article .primary');
      if (!allow) return;
      observer.disconnect();
      allow.click();
    });
    observer.observe(document.body, { childList: true, subtree: true });
  });
  await phone.tap('Allow');
  await phone.card('Delete files?').getByRole('button', { name: 'Deny' }).tap();
  await expect.poll(() => answersOf(machine, session)).toEqual(['<y>', '<n>']);
});

test('of two devices that answer at once, one wins and the other is told', async () => {
  const machine = await startMachine();
  const phones = [await inboxFor(machine), await inboxFor(machine)];
  const session = await ask(machine, 'race', 'permission', 'First? [y/n] ', 'Second? [y/n] ');
  for (const { page } of phones) await page.evaluate(keepOutcome);
  for (const phone of phones) await phone.button('Allow').tap({ trial: true });
  const releases = phones.map(({ proxy }) => proxy.hold());
  await Promise.all(phones.map((phone) => phone.tap('Allow')));
  for (const phone of phones) await phone.says('Sending…');
  for (const release of releases) release();

  const outcomes = await Promise.all(phones.map(({ page }) => until(() => page.evaluate('window.outcome'))));
  expect(outcomes.sort()).toEqual(['Allowed', expect.stringContaining('already answered')]);
  for (const phone of phones) await phone.card('Second?').waitFor();
  expect(await answersOf(machine, session)).toEqual(['<y>']);
});

test('a typed reply survives a redraw and a lost connection, and is never sent by itself', async () => {
  const machine = await startMachine();
  const phone = await inboxFor(machine);
  const session = await ask(machine, 'release', 'question', 'What shall it be called? ');
  const box = phone.page.getByRole('textbox', { name: 'Reply' });
  await box.fill('blue');
  const before = await box.elementHandle();
  process.kill(session.pid, 'SIGUSR1');
  await before.waitForElementState('hidden');
  await box.waitFor();
  await phone.page.keyboard.type(' heron');
  expect(await box.inputValue()).toBe('blue heron');

  phone.proxy.tamper = () => [];
  await phone.tap('Send');
  await phone.says('Sending…');
  for (const { cut } of phone.proxy.sockets) cut();
  await phone.says('may not have arrived');
  await phone.says('Offline.');
  expect(await phone.button('Send').isDisabled()).toBe(true);
  phone.proxy.tamper = undefined;
  for (const { cut } of phone.proxy.sockets) cut();

  await phone.button('Send').tap({ trial: true });
  expect(await answersOf(machine, session)).toEqual([]);
  await phone.tap('Send');
  await expect.poll(() => answersOf(machine, session)).toEqual(['<blue heron>']);
});

test("a session's screen offers its request and points to others, and the terminal keeps its box", async () => {
  const machine = await startMachine();
  const phone = await phoneFor(machine);
  const session = await ask(machine, 'here', 'permission', 'Go on? [y/n] ');
  await phone.open('here');
  await phone.button('Answer').waitFor();
  const box = await phone.frame.boundingBox();
  await ask(machine, 'login', 'question', 'Password: ');
  await phone.tap('Answer');
  await phone.tap('Allow');
  await phone.page.getByRole('dialog').waitFor({ state: 'detached' });
  await expect.poll(() => answersOf(machine, session)).toEqual(['<y>']);
  expect(await phone.frame.boundingBox()).toEqual(box);

  await phone.tap('Inbox, 1 waiting');
  await phone.tap('Answer in the terminal');
  await phone.shows('Password:');
});

test('a session is muted from its menu, and its row says so', async () => {
  const machine = await startMachine();
  const phone = await phoneFor(machine);
  const session = await machine.run(undefined, { name: 'noisy' });
  const mark = phone.page.getByRole('img', { name: 'Muted' });
  await phone.tap('Options for noisy');
  await phone.tap('Mute');
  await mark.waitFor();
  expect((await infoOf(machine, session)).muted).toBe(true);
  await phone.tap('Options for noisy');
  await phone.tap('Unmute');
  await mark.waitFor({ state: 'detached' });
});

/** Resolves with the decision that Claude Code's hook would print. */
async function claudeAsks(machine, session, tool_name, tool_input) {
  const payload = { hook_event_name: 'PermissionRequest', tool_name, tool_input };
  const { output } = await machine.client.request('hook.report', {
    session: session.id,
    agent: 'claude',
    payload,
  });
  return JSON.parse(output).hookSpecificOutput.decision;
}

test("an agent's long edit is shown whole, and its questions are answered together", async () => {
  const machine = await startMachine();
  const phone = await inboxFor(machine);
  const session = await machine.run('cat');
  const lines = Array.from({ length: 60 }, (_, at) => `<i>line ${at}</i>`);
  const edit = { file_path: '/notes.html', old_string: 'before', new_string: lines.join('\n') };
  const denied = claudeAsks(machine, session, 'Edit', edit);
  await phone.tap(/Show all \d+ lines/);
  await phone.button(/Show all/).waitFor({ state: 'detached' });
  expect(await phone.page.locator('.added').allTextContents()).toEqual(lines.map((line) => `+${line}\n`));
  await phone.tap('Deny');
  expect((await denied).behavior).toBe('deny');

  const options = (...labels) => labels.map((label) => ({ label }));
  const answered = claudeAsks(machine, session, 'AskUserQuestion', {
    questions: [
      { question: 'Which store?', options: options('Redis', 'SQLite'), multiSelect: false },
      { question: 'Which checks?', options: options('Lint', 'Types', 'Tests'), multiSelect: true },
    ],
  });
  for (const label of ['Redis', 'SQLite']) await phone.tap(label);
  expect(await phone.button('Send').isDisabled()).toBe(true);
  for (const label of ['Lint', 'Tests']) await phone.tap(label);
  await phone.page.getByRole('textbox').last().fill('Spelling');
  await phone.tap('Send');
  expect((await answered).updatedInput.answers).toEqual({
    'Which store?': 'SQLite',
    'Which checks?': 'Lint, Tests, Spelling',
  });
});

test('notifications wait while a terminal is on show, but not once its page is hidden', async () => {
  const machine = await startMachine();
  const phone = await phoneFor(machine);
  const session = await machine.run(undefined, { name: 'watched' });
  await phone.open('watched');
  await phone.shows('$');
  // The daemon takes this file to mean that some device has notifications on.
  writeFileSync(join(machine.home, 'push.json'), '');
  const notify = async () =>
    (await machine.client.request('notice.send', { text: 'hi', session: session.id })).outcome;
  expect(await notify()).toBe('held');
  await phone.page.evaluate(() => {
    Object.defineProperty(document, 'hidden', { value: true });
    document.dispatchEvent(new Event('visibilitychange'));
  });
  await expect.poll(notify).toBe('sent');
});
