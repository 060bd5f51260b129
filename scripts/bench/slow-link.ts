/** A computer and a phone joined by a link that is slow packet by packet, so TCP, WebRTC and mosh meet the same. */

import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { temporaryFolder } from '../../test/harness/machine.ts';
import { Host, openNetwork } from '../../test/harness/network.ts';
import { until } from '../../test/harness/until.ts';

export const RTT_MS = 150;
/** A mobile network's deep queue, which a careless sender fills. */
const SHAPE = 'rate 2mbit burst 4k latency 200ms';

/** Starts a program on `host`, until the test ends. */
export function startOn(host, program, args, options = {}) {
  const child = spawn(host.wrap(program), args, options);
  onTestFinished(() => void child.kill());
  return child;
}

/**
 * The rate is limited in a third namespace, as a sender is told of a queue on its own interface.
 * The delay is wirefilter's, between two taps, because not every kernel has netem.
 */
async function slowWire(...hosts) {
  const wire = new Host();
  await wire.ready;
  for (const [n, { holder }] of hosts.entries()) {
    wire.run(`
      ip link add bridge${n} up type bridge
      ip tuntap add tap${n} mode tap
      ip link add port${n} type veth peer name eth0 netns ${holder.pid}
      ip link set tap${n} master bridge${n} up
      ip link set port${n} master bridge${n} up
      tc qdisc add dev tap${n} root tbf ${SHAPE}`);
  }
  const hub = join(temporaryFolder(), 'hub');
  // Both stop at the end of their input, so it stays open.
  const options = { stdio: ['pipe', 'ignore', 'ignore'] };
  startOn(wire, 'vde_switch', ['--hub', '--tap', 'tap0', '--sock', hub], options);
  await until(() => existsSync(join(hub, 'ctl')));
  startOn(wire, 'wirefilter', ['-v', `${hub}:tap://tap1`, '-d', String(RTT_MS / 2)], options);
  await until(() => wire.run('ip link show tap1').includes('LOWER_UP'));
}

/** Both hosts, and a `machine` that serves on the computer. */
export async function openSlowLink() {
  const { computer, phone } = await openNetwork(slowWire);
  const machine = await (await computer.startDaemon()).serve({ way: 'lan', port: 0 });
  return { computer, phone, machine };
}
