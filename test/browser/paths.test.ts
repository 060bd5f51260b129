import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FLAGS, openPhone } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';
import { hasNamespaces, NO_NAMESPACES, openNetwork } from '../harness/network.ts';
import { until } from '../harness/until.ts';

const TYPING = { delay: 40 };

/** Runs in the page. It shows the test its connections, and lets it silence their channels. */
function tapWebRtc() {
  const taps = { connections: [], sockets: 0, cut: false };
  const { createDataChannel } = RTCPeerConnection.prototype;
  RTCPeerConnection.prototype.createDataChannel = function (...args) {
    const channel = createDataChannel.apply(this, args);
    const send = channel.send.bind(channel);
    channel.send = (message) => taps.cut || send(message);
    channel.addEventListener('message', (event) => taps.cut && event.stopImmediatePropagation());
    taps.connections.push(this);
    return channel;
  };
  globalThis.WebSocket = class extends WebSocket {
    number = ++taps.sockets;
  };
  globalThis.taps = taps;
}

/** A phone showing a session that echoes what is typed, and keeps every byte of it in a file. */
async function openTypist(machine, { script = tapWebRtc, ...options } = {}) {
  const file = join(machine.userHome, 'typed');
  await machine.run(`stty -icanon; exec cat > '${file}'`);
  await until(() => existsSync(file));
  const phone = await openPhone(options);
  await phone.page.addInitScript(script);
  await phone.pair(machine);
  let typed = '';
  return {
    phone,
    type(text) {
      typed += text;
      return phone.type(text, TYPING);
    },
    async expectAllOnce() {
      await expect.poll(() => readFileSync(file, 'utf8')).toBe(typed);
      await expect.poll(() => phone.text()).toBe(typed.trimEnd());
    },
  };
}

/** Types through a cut and its repair, on one and the same link. */
async function typeThroughCut({ phone, type, expectAllOnce }, cut, repair) {
  const sockets = () => phone.page.evaluate(() => taps.sockets);
  await phone.reaches('Direct');
  const before = await sockets();
  await type('before-');
  const [, fault] = await Promise.all([type('the-quick-brown-fox-'), cut(), phone.reaches('Relayed')]);
  await type('while-cut-');
  await expectAllOnce();
  await Promise.all([type('jumps-over-the-lazy-dog-'), repair(fault), phone.reaches('Direct')]);
  await type('after');
  await expectAllOnce();
  expect(await sockets()).toBe(before);
}

test.each([
  ['absent', () => delete globalThis.RTCPeerConnection],
  [
    'throwing',
    () => {
      RTCPeerConnection.prototype.createDataChannel = () => {
        throw new DOMException('Blocked', 'NotAllowedError');
      };
    },
  ],
])('with WebRTC %s, the app works relayed', async (_, script) => {
  const { phone, type, expectAllOnce } = await openTypist(await startMachine(), { script });
  await type('through-the-relay');
  await expectAllOnce();
  await phone.reaches(/Relayed.*\d+ ms/);
});

test('silencing the direct path while typing loses and doubles nothing, and it returns to Direct', async () => {
  const typist = await openTypist(await startMachine());
  const setCut = (cut) => () => typist.phone.page.evaluate((cut) => Object.assign(taps, { cut }).cut, cut);
  await typeThroughCut(typist, setCut(true), setCut(false));
});

test('closing the direct path while typing loses and doubles nothing, and a new one is made', async () => {
  const typist = await openTypist(await startMachine());
  const { page } = typist.phone;
  // Its successor is kept silent for a while, or Relayed could pass too quickly to be seen.
  const close = () => page.evaluate(() => Object.assign(taps, { cut: true }).connections[0].close());
  await typeThroughCut(typist, close, () => page.evaluate(() => delete taps.cut));
  expect(await page.evaluate(() => taps.connections.length)).toBeGreaterThan(1);
});

describe('on a network of its own', () => {
  const DNS = 'meta l4proto { tcp, udp } th dport { 53, 5353 }';

  test('with --local no packet and no DNS query leaves, for Google or anyone', async ({ skip }) => {
    skip(!hasNamespaces, NO_NAMESPACES);
    const { computer } = await openNetwork();
    const [strays, queries] = [computer.countSent('oifname != "lo"'), computer.countSent(DNS)];
    const machine = await (await computer.startDaemon()).serve({ way: 'local', port: 0 });
    const { phone, type, expectAllOnce } = await openTypist(machine, { browser: computer.launchBrowser() });
    await phone.reaches('Direct');
    await type('on-loopback');
    await expectAllOnce();
    expect([strays(), queries()]).toEqual([0, 0]);

    const { gatewayPid } = await machine.status();
    const sockets = computer.run('ss -Hanptu').split('\n');
    const bound = sockets
      .filter((line) => line.includes(`pid=${gatewayPid},`))
      .map((line) => line.split(/\s+/));
    expect(new Set(bound.map(([kind, , , , local]) => `${kind} ${local.split(':')[0]}`))).toEqual(
      new Set(['udp 127.0.0.1', 'tcp 127.0.0.1']),
    );
    // The counters do see such a packet.
    computer.run(`bash -c 'echo > /dev/udp/10.77.0.2/53'`);
    expect([strays(), queries()]).toEqual([1, 1]);
  });

  test('with --lan a browser behind a .local name goes direct, survives lost UDP, and nothing goes further', async ({
    skip,
  }) => {
    skip(!hasNamespaces, NO_NAMESPACES);
    const { computer, phone: handset } = await openNetwork();
    const strays = computer.countSent(`oifname != "lo" ip daddr != ${handset.address}`);
    const queries = computer.countSent(DNS);
    const machine = await (await computer.startDaemon()).serve({ way: 'lan', port: 0 });
    // WebRTC as a real browser has it.
    const browser = handset.launchBrowser(FLAGS.filter((flag) => !/resolver|loopback|Mdns/.test(flag)));
    const typist = await openTypist(machine, { browser });
    await typist.phone.reaches('Direct');
    const offer = await typist.phone.page.evaluate(() => taps.connections[0].localDescription.sdp);
    expect(offer).toContain('.local ');
    expect(offer).not.toContain(handset.address);

    const cut = () => computer.rule('input', 'meta l4proto udp drop');
    await typeThroughCut(typist, cut, (rule) => rule.remove());
    expect([strays(), queries()]).toEqual([0, 0]);
  });
});
