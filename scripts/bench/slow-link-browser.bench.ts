/** How the app feels on the slow link, timed inside Chromium. */

import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, test } from 'vitest';
import { FLAGS, openPhone } from '../../test/harness/browser.ts';
import { hasNamespaces, NO_NAMESPACES } from '../../test/harness/network.ts';
import { until } from '../../test/harness/until.ts';
import { median, percentile, record } from './report.ts';
import { openSlowLink, RTT_MS } from './slow-link.ts';

/** With no GPU, WebGL is drawn by the processor, and that would be most of what is measured. */
const BROWSER_FLAGS = [...FLAGS.filter((flag) => !/resolver|loopback/.test(flag)), '--disable-3d-apis'];
const FRAME_MS = 1000 / 60;
/** A hundred words a minute. */
const KEY_GAP_MS = 120;
const COMMANDS = [
  'echo the quick brown fox jumps over',
  'test -d node_modules || echo none',
  'printf "%s " one two three; echo',
];
const LOSS_PERCENT = 2;
/** About 16 of them, or their echoes, are lost, and the p99 is the fifth slowest. */
const LOSSY_KEYS = 400;
const RETURNS = 3;
const MISSED_LINES = 300_000;

beforeEach(({ skip }) => skip(!hasNamespaces, NO_NAMESPACES));

/** Runs in the page. `line` is what is left of the cursor; `when` gives the time at which `holds` came true. */
function installStopwatch() {
  const { terminal } = document.querySelector('.pane-frame');
  globalThis.line = () => {
    const { active } = terminal.buffer;
    return active.getLine(active.baseY + active.cursorY).translateToString(false, 0, active.cursorX);
  };
  const waiting = new Set();
  const look = () => {
    for (const each of waiting) each();
  };
  terminal.onWriteParsed(look);
  new MutationObserver(look).observe(document.querySelector('.prediction'), { childList: true });
  globalThis.when = (holds) =>
    new Promise((resolve, reject) => {
      const check = () => holds() && waiting.delete(check) && resolve(performance.now());
      waiting.add(check);
      setTimeout(() => reject(new Error(`Timed out at ${line()}`)), 10_000);
    });
}

/** The link, and on each path a phone that shows a session of its own. */
async function openPhones(command = undefined) {
  const link = await openSlowLink();
  const browser = link.phone.launchBrowser(BROWSER_FLAGS);
  const phones = [];
  for (const path of ['Direct', 'Relayed']) await link.machine.run(command, { name: path });
  for (const path of ['Direct', 'Relayed']) {
    const phone = await openPhone({ browser });
    if (path === 'Relayed') await phone.page.addInitScript(() => delete globalThis.RTCPeerConnection);
    await phone.pair(link.machine);
    await phone.open(path);
    await phone.reaches(path);
    await phone.type('');
    await phone.page.evaluate(installStopwatch);
    phones.push(Object.assign(phone, { path }));
  }
  return { ...link, phones };
}

function report(name, phones, values, target, limitMs) {
  const figures = Object.fromEntries(
    phones.map(({ path }, n) => [`pocketty, ${path.toLowerCase()}`, values[n]]),
  );
  record({ name, unit: 'ms', figures, target, met: Math.max(...values) <= limitMs });
}

/** Runs in the page. It times each printable key until its glyph is there, predicted or real. */
function timeGlyphs() {
  let typed = '$ ';
  globalThis.samples = [];
  const time = ({ key, timeStamp }) => {
    if (key === 'Enter') typed = '$ ';
    if (key.length > 1) return;
    const column = typed.length;
    typed += key;
    const text = typed;
    // All that shows of a space is that the cursor moves on.
    const [selector, x] = key === ' ' ? ['.prediction-cursor', column + 1] : ['.predicted', column];
    const isGuess = ({ style, textContent }) =>
      textContent === key && style.getPropertyValue('--column') === String(x);
    const shows = () => line().startsWith(text) || [...document.querySelectorAll(selector)].some(isGuess);
    samples.push(when(shows).then((at) => at - timeStamp));
  };
  addEventListener('keydown', time, true);
}

test('key to glyph', async () => {
  const { phones } = await openPhones();
  const results = [];
  for (const { page } of phones) {
    await page.evaluate(timeGlyphs);
    for (const command of COMMANDS) {
      await page.waitForFunction(() => line() === '$ ');
      for (const key of command) await Promise.all([page.keyboard.type(key), sleep(KEY_GAP_MS)]);
      await page.evaluate(() => Promise.all(samples));
      await page.keyboard.press('Enter');
    }
    results.push(percentile(await page.evaluate(() => Promise.all(samples)), 90));
  }
  report('Key to glyph in Chromium, slow link, p90', phones, results, 'within one frame', FRAME_MS);
});

/** Each key waits for its echo, so no later one helps to reveal a loss. */
async function timeEchoes({ page }) {
  await page.evaluate(() => {
    const time = ({ key, timeStamp }) => {
      globalThis.echo = when(() => line().endsWith(key)).then((at) => at - timeStamp);
    };
    addEventListener('keydown', time, true);
  });
  const samples = [];
  for (let n = 0; n < LOSSY_KEYS; n++) {
    await page.keyboard.press('abcdefg'[n % 7]);
    samples.push(await page.evaluate(() => echo));
  }
  return samples;
}

test('echo under loss', async () => {
  const { computer, phone, phones } = await openPhones('stty raw -echo; cat');
  for (const host of [computer, phone]) {
    host.rule('input', `iifname eth0 numgen random mod 100 lt ${LOSS_PERCENT} drop`);
  }
  const samples = await Promise.all(phones.map(timeEchoes));
  const results = samples.map((each) => percentile(each, 99));
  const name = `Confirmed echo in Chromium at ${LOSS_PERCENT}% loss, slow link, p99`;
  report(name, phones, results, 'at most 3 round trips', 3 * RTT_MS);
});

/** Every socket that the phone has now goes dead with no word to either end, as after the background. */
function killSockets(phone) {
  const sockets = phone.run('ss -Hantu').trim().split('\n');
  const ports = [...new Set(sockets.map((socket) => socket.split(/\s+/)[4].split(':').at(-1)))];
  phone.rule('input', `iifname eth0 th dport { ${ports} } drop`);
  phone.rule('output', `oifname eth0 th sport { ${ports} } drop`);
}

/** Runs in the page. */
async function timeReturn(marker) {
  if (line() === marker) throw new Error('The old link still works.');
  const start = performance.now();
  document.dispatchEvent(new Event('visibilitychange'));
  return (await when(() => line() === marker)) - start;
}

test('return', async () => {
  const script = `while read marker; do seq ${MISSED_LINES}; printf $marker; done`;
  const { machine, phone, phones } = await openPhones(script);
  const samples = phones.map(() => []);
  for (let round = 0; round < RETURNS; round++) {
    const marker = `round-${round}`;
    for (const each of phones) await each.reaches(each.path);
    killSockets(phone);
    for (const session of machine.client.sessions) {
      machine.client.input(session.id, `${marker}\r`);
      await until(async () => (await machine.peek(session, 1)).includes(marker));
    }
    for (const [n, { page }] of phones.entries()) samples[n].push(await page.evaluate(timeReturn, marker));
  }
  const name = 'Page visible again until live in Chromium, slow link, p50';
  report(name, phones, samples.map(median), 'at most 5 round trips', 5 * RTT_MS);
});
