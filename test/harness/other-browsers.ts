/**
 * Firefox and WebKit, each on a host that has only loopback, so that nothing they send can leave.
 * Both give `open(url)`, `evaluate(expression)` and `perform(actions)`, with WebDriver's actions.
 */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { temporaryFolder } from './machine.ts';
import { until } from './until.ts';

/** Every port is free on a new host. */
const PORT = 4444;
const headers = { host: `127.0.0.1:${PORT}` };

const FIREFOX_PREFERENCES = {
  'media.peerconnection.ice.loopback': true,
  'media.peerconnection.ice.obfuscate_host_addresses': false,
  'network.manage-offline-status': false,
};

/** A Unix socket reaches into the host's namespace, where the driver's port is. */
const BRIDGE = `
  const net = require('net');
  net.createServer((near) => require('stream').pipeline(near, net.connect(${PORT}, '127.0.0.1'), near, () => {}))
    .listen(process.argv[1]);`;

/** Runs a driver until the test ends, and returns the path of a socket that leads to it. */
function startDriver(host, home, program, args) {
  const socketPath = join(home, 'driver');
  const env = { PATH: process.env.PATH, HOME: home, TMPDIR: home, DBUS_SESSION_BUS_ADDRESS: 'disabled:' };
  const start = (file, words) => {
    const child = spawn(host.wrap(file), words, { env, stdio: 'ignore', detached: true });
    const ended = once(child, 'exit');
    onTestFinished(async () => {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid);
      await ended;
    });
  };
  start(program, args);
  start(process.execPath, ['-e', BRIDGE, socketPath]);
  return socketPath;
}

/** Speaks WebDriver BiDi. */
export async function openFirefox(host) {
  const home = temporaryFolder();
  const lines = Object.entries(FIREFOX_PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});`);
  writeFileSync(join(home, 'user.js'), lines.join('\n'));
  const args = ['--headless', '--profile', home, `--remote-debugging-port=${PORT}`];
  const socketPath = startDriver(host, home, 'firefox-esr', args);
  const socket = await until(async () => {
    const attempt = new WebSocket(`ws+unix:${socketPath}:/session`, { headers });
    await once(attempt, 'open');
    return attempt.on('error', () => {});
  });
  socket.on('message', (bytes) => {
    const answer = JSON.parse(bytes);
    socket.emit(`answer ${answer.id}`, answer);
  });
  let id = 0;
  const call = async (method, params) => {
    socket.send(JSON.stringify({ id: ++id, method, params }));
    const [{ error, message, result }] = await once(socket, `answer ${id}`);
    if (error) throw new Error(`${method}: ${message}`);
    return result;
  };
  await call('session.new', { capabilities: {} });
  const { context } = await call('browsingContext.create', { type: 'tab' });
  return {
    open: (url) => call('browsingContext.navigate', { context, url, wait: 'interactive' }),
    perform: (actions) => call('input.performActions', { context, actions }),
    async evaluate(expression) {
      const outcome = await call('script.evaluate', { expression, target: { context }, awaitPromise: true });
      if (outcome.exceptionDetails) throw new Error(outcome.exceptionDetails.text);
      return outcome.result.value;
    },
  };
}

/** Speaks classic WebDriver to WebKitGTK's MiniBrowser, which needs a display. */
export async function openWebKit(host) {
  const args = ['--auto-servernum', 'WebKitWebDriver', `--port=${PORT}`];
  const socketPath = startDriver(host, temporaryFolder(), 'xvfb-run', args);
  const call = async (method, path, body = undefined) => {
    const sent = request({ socketPath, method, path, headers, agent: false });
    const [response] = await once(sent.end(body && JSON.stringify(body)), 'response');
    const { value } = await json(response);
    if (response.statusCode !== 200) throw new Error(`${path}: ${value.error} ${value.message}`);
    return value;
  };
  await until(() => call('GET', '/status'));
  const { sessionId } = await call('POST', '/session', { capabilities: {} });
  const post = (path, body) => call('POST', `/session/${sessionId}/${path}`, body);
  return {
    open: (url) => post('url', { url }),
    perform: (actions) => post('actions', { actions }),
    evaluate: (expression) => post('execute/sync', { script: `return ${expression}`, args: [] }),
  };
}
