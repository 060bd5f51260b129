import { expect, test } from 'vitest';
import { findOnPath } from '../../scripts/find-browser.js';
import { Host, hasNamespaces, NO_NAMESPACES } from '../harness/network.ts';
import { openFirefox, openWebKit } from '../harness/other-browsers.ts';

const ENTER = '\ue007';
const TERMINAL_TEXT = `(() => {
  const { active } = document.querySelector('.pane-frame')?.terminal?.buffer ?? { active: [] };
  return Array.from({ length: active.length }, (_, y) => active.getLine(y).translateToString(true)).join('\\n');
})()`;

test.for([
  { name: 'Firefox', launch: openFirefox, needs: ['firefox-esr'] },
  { name: 'WebKit', launch: openWebKit, needs: ['WebKitWebDriver', 'xvfb-run'] },
])('$name pairs, types, reconnects, and opens offline', async ({ launch, needs }, { skip }) => {
  skip(!hasNamespaces, NO_NAMESPACES);
  skip(!needs.every(findOnPath), `This needs ${needs.join(' and ')}.`);
  const host = new Host();
  await host.ready;
  host.run('ip link set lo up');
  const [browser, machine] = await Promise.all([launch(host), host.startDaemon().then((it) => it.serve())]);
  const read = (expression) => expect.poll(() => browser.evaluate(expression));
  const type = (text) => {
    const actions = [...text].flatMap((value) => ['keyDown', 'keyUp'].map((type) => ({ type, value })));
    return browser.perform([{ type: 'key', id: 'keyboard', actions }]);
  };

  const session = await machine.run();
  await browser.open((await machine.code()).url);
  await read(TERMINAL_TEXT).toContain('$');
  await type(`echo typed-here | rev${ENTER}`);
  await read(TERMINAL_TEXT).toContain('ereh-depyt');
  await read(`[...document.fonts].map(({ status }) => status).join()`).toBe('loaded,loaded,loaded');

  process.kill((await machine.status()).gatewayPid, 'SIGKILL');
  machine.client.input(session.id, 'echo missed$?\r');
  await read(TERMINAL_TEXT).toContain('missed0');
  await type(`echo again | rev${ENTER}`);
  await read(TERMINAL_TEXT).toContain('niaga');

  await read(`caches.match('index.html', { ignoreSearch: true }).then(Boolean)`).toBe(true);
  await read('Boolean(navigator.serviceWorker.controller)').toBe(true);
  await machine.stop();
  await browser.open('about:blank');
  await browser.open(machine.url);
  await read('document.body.innerText').toContain('Offline');
});
