/** A computer and a phone in network namespaces of their own, on one wire that leads nowhere else. */

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { findHeadlessShell } from '../../scripts/find-browser.js';
import { FLAGS } from './browser.ts';
import { Machine, temporaryFolder } from './machine.ts';
import { until } from './until.ts';

export const NO_NAMESPACES = 'Network namespaces need Linux, root, iproute2 and nftables.';
export const hasNamespaces =
  spawnSync('unshare', ['-n', 'sh', '-c', 'ip link add type veth && nft add table inet t']).status === 0;

/** Nothing is there, but it gives a stray packet a route on which to be counted. */
const ROUTER = '10.77.0.254';

export class Host {
  /** The namespace lasts as long as this process, which ends with its input. */
  holder = spawn('unshare', ['-n', 'sh', '-c', 'echo; exec cat']);
  ready = once(this.holder.stdout, 'data');

  constructor(address = undefined) {
    this.address = address;
    onTestFinished(() => this.holder.stdin.end());
  }

  run(script) {
    const args = ['-t', String(this.holder.pid), '-n', 'sh', '-ec', script];
    return execFileSync('nsenter', args, { encoding: 'utf8' });
  }

  /** An executable that runs `program` on this host. */
  wrap(program) {
    const file = join(temporaryFolder(), 'enter');
    writeFileSync(file, `#!/bin/sh\nexec nsenter -t ${this.holder.pid} -n '${program}' "$@"\n`, {
      mode: 0o700,
    });
    return file;
  }

  startDaemon() {
    return new Machine().startDaemon(this.wrap(process.execPath));
  }

  async launchBrowser(args = FLAGS) {
    // Linux takes up to a second to call a new link running, and headless Chromium looks only once.
    await until(() => !this.run('ip link').includes('NO-CARRIER'));
    const browser = await chromium.launch({ executablePath: this.wrap(findHeadlessShell()), args });
    onTestFinished(() => browser.close());
    return browser;
  }

  /** Adds an nftables rule in a table of its own, at the `input`, `forward` or `output` hook. */
  rule(hook, rule) {
    this.tables = (this.tables ?? 0) + 1;
    const table = `table inet t${this.tables}`;
    this.run(`echo '${table} {\nchain c {\ntype filter hook ${hook} priority 0;\n${rule}\n}\n}' | nft -f -`);
    return {
      packets: () => Number(/packets (\d+)/.exec(this.run(`nft list ${table}`))[1]),
      remove: () => this.run(`nft delete ${table}`),
    };
  }

  /** Returns a function that says how many packets that match have been sent since. */
  countSent(match) {
    return this.rule('output', `${match} counter`).packets;
  }
}

const cable = (computer, phone) =>
  computer.run(`ip link add eth0 type veth peer name eth0 netns ${phone.holder.pid}`);

/** `connect` gives each host its `eth0`. */
export async function openNetwork(connect = cable) {
  const [computer, phone] = [new Host('10.77.0.1'), new Host('10.77.0.2')];
  await Promise.all([computer.ready, phone.ready]);
  await connect(computer, phone);
  for (const host of [computer, phone]) {
    // Without an IPv6 address, the kernel itself sends no IP packet.
    host.run(`
      ip link set eth0 addrgenmode none
      ip address add ${host.address}/24 dev eth0
      ip link set lo up
      ip link set eth0 up
      ip route add default via ${ROUTER}`);
  }
  return { computer, phone };
}
