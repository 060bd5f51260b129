import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { connectDevice } from '../harness/device.ts';
import { built, execute, Machine, startMachine, temporaryFolder } from '../harness/machine.ts';
import { isAlive, until } from '../harness/until.ts';
import { watch } from '../harness/viewer.ts';

/** A copy of the build that calls itself `version`. */
function install(version) {
  const folder = temporaryFolder();
  cpSync(built('.'), folder, { recursive: true, filter: (path) => !path.endsWith('node_modules') });
  symlinkSync(resolve(import.meta.dirname, '../../node_modules'), join(folder, 'node_modules'));
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
  for (const name of readdirSync(folder).filter((each) => /\.c?js$/.test(each))) {
    const code = readFileSync(join(folder, name), 'utf8');
    writeFileSync(join(folder, name), code.replaceAll(`"${manifest.version}"`, `"${version}"`));
  }
  return folder;
}

test('after an upgrade that removed the old files, restart runs the new code and keeps the sessions', async () => {
  const machine = new Machine();
  const old = install('0.0.0');
  const start = [join(old, 'pocketty.cjs'), 'start', '--local', '--port', '0'];
  await execute(process.execPath, start, { env: machine.env });
  machine.client = await machine.connect();
  const before = await machine.status();
  const session = await machine.run(['cat']);
  const phone = await connectDevice(machine, { url: before.url });
  const viewer = watch(phone.client, session);
  rmSync(old, { recursive: true });
  expect((await machine.pocketty(['status'])).stdout).toMatch(/gateway \(0.0.0\) is older.*pocketty restart/);

  const { code, stdout, stderr } = await machine.pocketty(['restart']);
  expect([code, stdout]).toEqual([0, expect.stringContaining('1 session kept running')]);
  expect(stderr).toMatch(/^pocketty: The daemon \(0.0.0\) is older.*pocketty stop/);
  const { daemonPid, url } = before;
  expect(await machine.status()).toMatchObject({ daemonPid, url, gatewayVersion: manifest.version });
  expect(isAlive(before.gatewayPid)).toBe(false);
  // Keys that wait too long for a link are dropped as stale.
  await until(() => phone.client.status.phase === 'online');
  viewer.type('still here');
  await until(() => viewer.text().includes('still here'));
  const later = await machine.run('test -f "$POCKETTY_HOOK" && echo hooks work');
  await until(async () => (await machine.peek(later)).includes('hooks work'));

  const installation = { folder: old, node: process.execPath };
  await expect(phone.client.request('daemon.restart', { installation })).rejects.toThrow('may not use');
});

test('restart reads the config anew, and neither a slip nor a broken copy costs the way in', async () => {
  const machine = await startMachine();
  const config = join(machine.home, 'config.json');
  const { gatewayPid, url } = await machine.status();
  writeFileSync(config, '{"prot": 1}');
  expect(await machine.pocketty(['restart'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Line 1'),
  });
  expect(await machine.status()).toMatchObject({ gatewayPid });

  rmSync(config);
  for (const node of [process.execPath, join(machine.home, 'no-node')]) {
    const installation = { folder: machine.home, node };
    await expect(machine.client.request('daemon.restart', { installation })).rejects.toThrow('gateway ended');
    expect(await machine.status()).toMatchObject({ url, reachable: true });
  }

  writeFileSync(config, '{"publicUrl": "https://127.0.0.1:1/tty"}');
  expect((await machine.pocketty(['restart'])).stdout).toContain('https://127.0.0.1:1/tty/');
});
