import { expect, test } from 'vitest';
import { STALE_INPUT_MS } from '../../protocol/client/outbox.ts';
import { openPhone, pairPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';
import { isAlive } from '../harness/until.ts';

/** A relayed phone in a shell, whose network can be cut and restored. */
async function phoneOnBadNetwork(machine) {
  const phone = await openPhone();
  const network = { up: true, sockets: [] };
  await phone.page.addInitScript(() => delete window.RTCPeerConnection);
  await phone.page.routeWebSocket(/./, (socket) => {
    if (!network.up) return socket.close();
    network.sockets.push(socket, socket.connectToServer());
  });
  network.cut = async () => {
    network.up = false;
    await Promise.all(network.sockets.splice(0).map((socket) => socket.close()));
    await phone.reaches('Reconnecting');
  };
  await machine.run();
  await phone.pair(machine);
  await phone.shows('$');
  return { phone, network };
}

test('after kill -9 of the gateway the program still runs, and the page resumes by itself', async () => {
  const machine = await startMachine();
  const session = await machine.run();
  const phone = await pairPhone(machine);
  await phone.reaches('Direct');
  await phone.type('kept=survivor; echo ready$?\n');
  await phone.shows('ready0');

  const { gatewayPid } = await machine.status();
  process.kill(gatewayPid, 'SIGKILL');
  machine.client.input(session.id, 'echo missed $kept\r');
  await phone.shows('missed survivor');
  await phone.type('echo typed $kept\n');
  await phone.shows('typed survivor');
  await phone.reaches('Direct');
  expect(isAlive(session.pid)).toBe(true);
  expect((await machine.status()).gatewayPid).not.toBe(gatewayPid);
});

test('input that waited too long offline is shown, and runs only if it is confirmed', async () => {
  const machine = await startMachine();
  const { phone, network } = await phoneOnBadNetwork(machine);
  let now = Date.now();

  for (const answer of ['Discard', 'Send']) {
    await network.cut();
    await phone.page.clock.setFixedTime(now);
    await phone.type(`echo ${answer}$?\n`);
    now += STALE_INPUT_MS + 1;
    await phone.page.clock.setFixedTime(now);
    network.up = true;
    await phone.says(`echo ${answer}$?⏎`);
    expect(await phone.text()).not.toContain(answer);
    await phone.tap(answer);
  }
  await phone.shows('Send0');
  expect(await phone.text()).not.toContain('Discard');
});

test.each([
  ['visible', () => document.dispatchEvent(new Event('visibilitychange'))],
  ['online', () => window.dispatchEvent(new Event('online'))],
])('a socket that looks open but is dead is replaced as soon as the page is %s', async (_, wake) => {
  const machine = await startMachine();
  const { phone, network } = await phoneOnBadNetwork(machine);
  for (const socket of network.sockets) socket.onMessage(() => {});
  // Counted within one task, so no timer can have done the dialling.
  const dialled = await phone.page.evaluate(`(() => {
    let count = 0;
    window.WebSocket = new Proxy(WebSocket, { construct: (Socket, args) => (count++, new Socket(...args)) });
    (${wake})();
    return count;
  })()`);
  expect(dialled).toBe(1);
  await phone.type('echo awake$?\n');
  await phone.shows('awake0');
});
