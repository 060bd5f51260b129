import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Machine, startDaemon, startMachine, temporaryFolder } from '../harness/machine.ts';

/** Shows its folder, a variable and each argument, and stays. */
const SHOW = '#!/bin/sh\necho "$PWD $KEY"; printf "[%s]" "$@"; echo; exec cat\n';

async function withAgents(start = startDaemon) {
  const bin = temporaryFolder();
  for (const name of ['claude', 'gemini', 'show']) writeFileSync(join(bin, name), SHOW, { mode: 0o755 });
  const machine = await start({ env: { PATH: `${bin}:/usr/bin:/bin` } });
  const configure = (profiles) =>
    writeFileSync(join(machine.home, 'config.json'), JSON.stringify({ profiles }, null, 2));
  const shows = (id, text) => expect.poll(() => machine.peek({ id })).toContain(text);
  return { machine, configure, shows };
}

const model = { type: 'choice', choices: ['small', 'large'], args: ['--model', '{value}'] };
const prompt = { type: 'text', args: ['--', '{value}'] };
const ids = ({ stdout }) => stdout.trim().split('\n');

test('profiles start alone or as a group, with values as arguments and their environment kept from clients', async () => {
  const { machine, configure, shows } = await withAgents();
  const { client, userHome } = machine;
  const run = (...args) => machine.pocketty(['run', ...args]);
  mkdirSync(join(userHome, 'app'));
  configure({
    review: { command: 'show', args: ['go'], cwd: '~/app', env: { KEY: 'hush' }, fields: { prompt, model } },
    gemini: { title: 'Mine', command: 'gemini', args: ['--mine'], fields: { prompt } },
    broken: { command: 'no-such-program' },
  });
  const listed = await machine.pocketty(['profiles', '--json']);
  expect(listed.stdout).not.toContain('hush');
  expect(JSON.parse(listed.stdout).slice(0, 4)).toMatchObject([
    { name: 'review', command: ['show', 'go'], cwd: join(userHome, 'app'), agent: null },
    { name: 'gemini', title: 'Mine', agent: 'gemini' },
    { name: 'broken' },
    { name: 'claude', fields: [{ name: 'prompt' }, { name: 'resume', type: 'switch' }] },
  ]);

  const all = ['--profile', 'review', '--profile', 'claude', '--profile', 'gemini'];
  const group = await run(...all, '--prompt', '-x; $(id)', '--set', 'model=large', '--set', 'resume=true');
  const [review, claude, gemini] = ids(group);
  await shows(review, `${userHome}/app hush\n[go][--model][large][--][-x; $(id)]`);
  await shows(claude, '[--continue][--][-x; $(id) ]');
  await shows(gemini, '[--mine][--][-x; $(id)]');
  expect(group.stderr).toMatch(/^pocketty: "gemini" shares \S+ with "claude".*--worktree\.\n$/);
  expect(client.sessions.map(({ name, group }) => `${name} ${group}`)).toEqual(
    ['review', 'claude', 'gemini'].map((name) => `${name} -x; $(id)`),
  );
  const audited = (await machine.pocketty(['audit', '--json'])).stdout;
  expect(audited).toContain('show go --model large --');
  expect(audited).not.toContain('hush');

  const partly = await run('--profile', 'review', '--profile', 'broken', '--profile', 'claude');
  await expect.poll(() => client.sessions).toHaveLength(4);
  expect(partly).toMatchObject({ code: 127, stdout: `${client.sessions[3].id}\n` });
  expect(partly.stderr).toMatch(/"broken" did not start.*Started: "review-2". Not tried: "claude"/);
  expect((await run('--profile', 'review', '--profile', 'nope')).stderr).toContain(
    'no profile called "nope"',
  );
  const lossy = { profile: 'opencode', values: { resume: true, prompt: 'Go on' } };
  await expect(machine.run(undefined, lossy)).rejects.toThrow('drops a first prompt');
  expect(client.sessions).toHaveLength(4);

  const racing = await Promise.allSettled([1, 2, 3].map(() => machine.run('cat', { name: 'one' })));
  expect(racing.map(({ reason }) => reason?.code).sort()).toEqual(['name-taken', 'name-taken', undefined]);

  for (const [profile, fault] of [
    [{ command: ['a'] }, /Line 4 .*"profiles.p.command" should be the program alone/],
    [{ command: 'a', cwd: 'app' }, /Line 5 .*full path/],
    [{ command: 'a', fields: { '1st': model } }, /Line 6 .*is not a name/],
    [{ command: 'a', fields: { m: { default: 'huge', ...model } } }, /Line 7 .*should be small or large/],
    [{ command: 'a', fields: { m: { args: ['-m'], type: 'text' } } }, /Line 7 .*should hold {value}/],
  ]) {
    configure({ p: profile });
    const { profiles, problem } = await client.request('profile.list', {});
    expect(problem).toMatch(fault);
    expect(profiles[0].name).toBe('claude');
  }
});

test('an on-exit command runs unattended in a session of its own, and an agent may not leave one', async () => {
  const machine = await startDaemon();
  const onExit = 'echo "$POCKETTY_EXITED_NAME $POCKETTY_EXIT_CODE $MINE $PWD"; exit 5';
  const args = ['run', '-d', '--name', 'job', '--on-exit', onExit, '--', 'sh', '-c', 'exit 3'];
  await machine.pocketty(args, { env: { MINE: 'yes' } });
  await expect.poll(() => machine.client.sessions[1]).toMatchObject({ name: 'job-exit', exitCode: 5 });
  expect(await machine.peek(machine.client.sessions[1])).toContain(`job 3 yes ${machine.userHome}`);

  const agent = await machine.connect({ agent: { name: 'bot' } });
  await expect(agent.request('session.create', { onExit })).rejects.toMatchObject({ code: 'forbidden' });

  const { id } = await machine.run('cat', { onExit });
  await machine.stop();
  expect(readFileSync(join(machine.home, 'pocketty.log'), 'utf8')).toContain(`session ${id} did not run`);
});

test("with --on, the profiles, the folder and the environment are the other computer's", async () => {
  const { machine, configure, shows } = await withAgents(startMachine);
  configure({ theirs: { command: 'show' } });
  const laptop = new Machine({ env: { KEY: 'from-laptop' } });
  await machine.run('true', { name: 'first' });
  await laptop.pocketty(['connect', (await machine.code()).url, 'first']);
  const on = ['--on', machine.client.greeting.machine.name];

  const [id] = ids(await laptop.pocketty(['run', '-d', ...on, '--profile', 'theirs']));
  await shows(id, `${machine.userHome}\n[]`);
  expect((await laptop.pocketty(['run', ...on, '--profile', 'mine'])).stderr).toContain('profiles --on');
  expect(await laptop.pocketty(['run', ...on, '--', 'sh', '-c', 'exit 7'])).toMatchObject({ code: 7 });
  await expect(laptop.dial()).rejects.toMatchObject({ code: 'offline' });
});
