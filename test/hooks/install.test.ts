import {
  chmodSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Machine } from '../harness/machine.ts';

const SETTINGS =
  '{\r\n\t// Zoë’s\r\n\t"hooks": {\r\n\t\t"Stop": [{ "hooks": [{ "command": "say" }] }] // mine\r\n\t}\r\n}\r\n';

/** A computer with no agent on its PATH, and with these settings for Claude Code. */
function computer(settings = undefined) {
  const machine = new Machine({ env: { PATH: '/nonexistent' } });
  const file = join(machine.userHome, '.claude/settings.json');
  if (settings !== undefined) {
    mkdirSync(join(machine.userHome, '.claude'));
    writeFileSync(file, settings);
  }
  const hooks = (...args) => machine.pocketty(['hooks', ...args]);
  const status = async () => JSON.parse((await hooks('status', '--json')).stdout);
  return { machine, file, hooks, status };
}

test('all six install, and leave no file or folder behind', async () => {
  const { machine, hooks, status } = computer();
  rmSync(machine.home, { recursive: true });
  const tree = () => readdirSync(machine.userHome, { recursive: true });
  const before = tree();
  expect(await hooks('install')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('No coding agent'),
  });
  for (const { agent } of await status()) await hooks('install', agent);
  expect((await status()).map(({ state }) => state)).toEqual(Array(6).fill('installed'));
  expect((await hooks('uninstall')).code).toBe(0);
  expect(tree()).toEqual(before);
});

test.each([
  ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', (text) => Buffer.from(text, 'utf16le').swap16()],
])('settings in %s stay so, and come back byte for byte', async (_, encode) => {
  const { file, hooks } = computer(encode(SETTINGS));
  await hooks('install');
  const installed = readFileSync(file);
  expect(installed.includes(encode(SETTINGS).subarray(0, 40))).toBe(true);
  expect((await hooks('install')).stdout).toContain('already installed');
  expect(readFileSync(file)).toEqual(installed);
  await hooks('uninstall');
  expect(readFileSync(file)).toEqual(encode(SETTINGS));
});

test.each([symlinkSync, linkSync])('linked settings keep their link and permissions (%#)', async (link) => {
  const { machine, file, hooks } = computer('');
  const target = join(machine.userHome, 'dotfiles.json');
  writeFileSync(target, SETTINGS);
  chmodSync(target, 0o664);
  rmSync(file);
  link(target, file);
  const { ino } = lstatSync(file);
  await hooks('install');
  expect(readFileSync(target, 'utf8')).toContain('POCKETTY_HOOK');
  expect([lstatSync(file).ino, statSync(target).mode & 0o777]).toEqual([ino, 0o664]);
});

test('what the user added to a file that install made is kept', async () => {
  const { file, hooks } = computer();
  await hooks('install', 'claude');
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), model: 'x' }, null, 2));
  await hooks('uninstall');
  expect(readFileSync(file, 'utf8')).toBe('{\n  "model": "x"\n}');
});

test('outdated hooks are reported, and replaced', async () => {
  const { file, hooks, status } = computer();
  await hooks('install', 'claude');
  const current = readFileSync(file, 'utf8');
  writeFileSync(file, current.replace('"Stop"', '"Retired"'));
  expect((await status())[0]).toMatchObject({ agent: 'claude', state: 'outdated' });
  expect((await hooks('install')).stdout).toContain('updated');
  expect(readFileSync(file, 'utf8')).toBe(current);
  await hooks('uninstall');
  expect(existsSync(file)).toBe(false);
});

test.each([
  ['{\n"a": 1\n"b": 2}', 'Line 3 is not valid JSON: comma expected'],
  ['{\n"hooks": []}', 'Line 2 should have an object for hooks'],
  ['{\n"a": "Zo\xeb"}', 'Line 2 is not UTF-8'],
])('broken settings are left alone, and other agents still get their hooks: %j', async (text, cause) => {
  const bytes = Buffer.from(text, 'latin1');
  const { machine, file, hooks } = computer(bytes);
  mkdirSync(join(machine.userHome, '.gemini'));
  expect(await hooks('install')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Gemini CLI: hooks installed'),
    stderr: expect.stringContaining(`${file} was left as it is. ${cause}`),
  });
  expect(readFileSync(file)).toEqual(bytes);
});

test("someone else's plugin of the same name is neither replaced nor removed", async () => {
  const { hooks, status } = computer();
  await hooks('install', 'pi');
  const { file } = (await status()).find(({ agent }) => agent === 'pi');
  writeFileSync(file, 'mine');
  expect([(await hooks('install', 'pi')).code, (await hooks('uninstall', 'pi')).code]).toEqual([1, 1]);
  expect(readFileSync(file, 'utf8')).toBe('mine');
});
