import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { openPhone } from '../harness/browser.ts';
import { Machine, startDaemon } from '../harness/machine.ts';
import { openTerminal } from '../harness/terminal.ts';
import { forwardUpgrades } from '../harness/upgrade.ts';

const PREFIX = '/tools/tty';

/** A machine behind a reverse proxy that passes on only what is under PREFIX. `strays` is the rest. */
async function behindProxy({ strips, keepsHost }) {
  const strays = [];
  const target = { host: '127.0.0.1', port: 0 };
  const onward = ({ url, method, headers }) => ({
    method,
    path: strips ? url.slice(PREFIX.length) || '/' : url,
    headers: { ...headers, host: keepsHost ? headers.host : `${target.host}:${target.port}` },
  });
  const isStray = ({ url }) => !url.startsWith(PREFIX) && strays.push(url);
  const server = createServer((request, response) => {
    if (isStray(request)) return response.writeHead(404).end();
    const far = forward({ ...target, ...onward(request), agent: false }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(far).on('error', () => response.destroy());
  });
  forwardUpgrades(server, (request) => !isStray(request) && { ...target, ...onward(request) });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());

  const url = `http://127.0.0.1:${server.address().port}${PREFIX}/`;
  const machine = await startDaemon();
  const started = await machine.pocketty(['start', '--public-url', url.slice(0, -1), '--port', '0']);
  target.port = Number(/proxy at http:\/\/127\.0\.0\.1:(\d+)/.exec(started.stdout)[1]);
  return { machine, url, strays };
}

test.each([
  { strips: true, keepsHost: true },
  { strips: true, keepsHost: false },
  { strips: false, keepsHost: true },
  { strips: false, keepsHost: false },
])('the app and `pocketty connect` work through a proxy with %j', async (habits) => {
  const { machine, url, strays } = await behindProxy(habits);
  expect(await (await fetch(url)).text()).toContain('./manifest.webmanifest');
  await machine.run('echo through; read line');
  const link = await machine.code();
  expect(link.url).toBe(`${url}#${link.code}`);
  await openTerminal(new Machine(), ['connect', link.url]).shows(/^through/m);
  expect(strays).toEqual([]);
});

test('it answers to the public name, and to no other', async () => {
  const machine = await startDaemon();
  const { stdout } = await machine.pocketty([
    'start',
    '--public-url',
    'https://Tty.example/a',
    '--port',
    '0',
  ]);
  const [local] = /http:\/\/127\.0\.0\.1:\d+/.exec(stdout);
  const ask = async (host, path) => {
    const [answer] = await once(forward(local, { path, headers: { host }, agent: false }).end(), 'response');
    return [answer.resume().statusCode, answer.headers.location];
  };
  expect(await ask('tty.example', '/a/')).toEqual([200, undefined]);
  expect(await ask('tty.example', '/a')).toEqual([308, '/a/']);
  expect(await ask('other.example', '/a/')).toEqual([421, undefined]);
});

test('a phone pairs under a sub-path, and its worker and manifest stay inside it', async () => {
  const { machine, url, strays } = await behindProxy({ strips: true, keepsHost: false });
  await machine.run();
  const phone = await openPhone({ serviceWorkers: 'allow' });
  await phone.pair(machine);
  await phone.type('echo $((6 * 7))\n');
  await phone.shows(/^42/m);

  expect(await phone.page.evaluate(async () => (await navigator.serviceWorker.ready).scope)).toBe(url);
  const devtools = await phone.page.context().newCDPSession(phone.page);
  const { manifest, errors } = await devtools.send('Page.getAppManifest');
  expect([manifest.scope, manifest.startUrl, errors]).toEqual([url, url, []]);
  await phone.page.reload();
  await phone.shows(/^42/m);
  expect(strays).toEqual([]);
});
