import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { execute, startDaemon } from '../harness/machine.ts';
import { isAlive, until } from '../harness/until.ts';

async function withRepository() {
  const machine = await startDaemon();
  const repository = join(machine.userHome, 'my app');
  const sh = async (line, cwd = repository) => {
    const { code, stdout, stderr } = await execute('sh', ['-ec', line], { cwd, env: machine.env });
    expect(code, stderr).toBe(0);
    return stdout;
  };
  writeFileSync(
    join(machine.userHome, '.gitconfig'),
    '[user]\nname = A\nemail = a@example.com\n[status]\nshowUntrackedFiles = no\n',
  );
  await sh('git init -qb main "my app"', machine.userHome);
  const commit = () =>
    sh(`mkdir src; echo a >src/a; printf '.env\nnode_modules\n' >.gitignore; git add .; git commit -qm first
      echo shared >.env`);
  const start = (options = {}, command = 'cat') =>
    machine.run(command, { cwd: repository, worktree: true, ...options });
  const close = ({ id }) => machine.client.request('session.close', { session: id });
  const list = async () => (await machine.client.request('worktree.list', {})).worktrees;
  return { machine, repository, sh, commit, start, close, list };
}

test('a worktree keeps the subfolder, outlasts its on-exit command, and a failed launch leaves none', async () => {
  const { machine, repository, sh, commit, start, close, list } = await withRepository();
  await expect(start({ cwd: machine.userHome })).rejects.toThrow('is not in one');
  await expect(start()).rejects.toThrow('has none yet');
  const check = (cwd) => machine.client.request('worktree.check', { cwd });
  for (const cwd of ['~', repository])
    await expect(check(cwd)).rejects.toMatchObject({ code: 'no-repository' });
  await commit();
  expect(await check('~/my app/src')).toEqual({});

  await sh('printf "#!/bin/sh\\n" >new; chmod +x new');
  await expect(start({}, ['./new'])).rejects.toMatchObject({ code: 'no-program' });
  await sh('printf "#!/bin/sh\\necho no >&2; exit 1" >.git/hooks/post-checkout; chmod +x .git/hooks/post-*');
  await expect(start()).rejects.toThrow('Cannot make a worktree. git says: no');
  await sh('rm .git/hooks/post-checkout');
  const twins = await Promise.allSettled([1, 2].map(() => start({ name: 'twin' })));
  expect(twins.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  await close({ id: 'twin' });
  expect(await list()).toEqual([]);
  expect(readdirSync(join(machine.home, 'worktrees'))).toEqual([]);
  expect(await sh('git branch; git worktree list | wc -l')).toMatch(/^\* main\s+1\n$/);

  const onExit = 'read go; cp "$POCKETTY_WORKTREE/src/a" ~/seen';
  const args = ['run', '-d', '--worktree', '--name', 'job', '--on-exit', onExit, '--', 'cat'];
  const { stderr } = await machine.pocketty(args, {
    cwd: join(repository, 'src'),
    env: { GIT_DIR: '/none' },
  });
  const job = await until(() => machine.client.sessions.find(({ name }) => name === 'job'));
  expect(job.cwd).toBe(join(job.worktree, 'src'));
  expect(stderr).toContain(job.worktree);
  const kept = 'It goes once the on-exit command has ended, unless it holds work.';
  expect((await machine.pocketty(['kill', 'job'])).stderr).toBe(`Kept ${job.worktree}. ${kept}\n`);
  expect(await list()).toMatchObject([{ repository, kept }]);
  await until(() => machine.client.sessions.some(({ name }) => name === 'job-exit'));
  await machine.pocketty(['send', 'job-exit', 'go', '--enter']);
  await expect.poll(list).toEqual([]);
  expect(readFileSync(join(machine.userHome, 'seen'), 'utf8')).toBe('a\n');
  expect(existsSync(job.worktree)).toBe(false);
});

test('kill names the worktree that it kept, and not the one that was just then being removed', async () => {
  const { machine, sh, commit, start } = await withRepository();
  await commit();
  const [clean, dirty] = await Promise.all([start(), start()]);
  await sh('echo b >notes', dirty.worktree);
  expect(await machine.pocketty(['kill', clean.id, dirty.id])).toEqual({
    code: 0,
    stdout: '',
    stderr: `Kept ${dirty.worktree}. It has uncommitted work: notes.\n`,
  });
  expect([clean, dirty].map(({ worktree }) => existsSync(worktree))).toEqual([false, true]);
});

const COMMIT = 'echo $$ >src/a; git commit -qam $$';
/** What is done in a worktree, and why it is then kept. */
const WORK = [
  [COMMIT, /unmerged commits on pocketty\//],
  ['echo b >src/a', /uncommitted work: src\/a/],
  ['echo b >notes', /uncommitted work: notes/],
  ['echo b >src/a; git stash -q', /stashed/],
  [`git checkout -q --detach; ${COMMIT}`, /on a detached HEAD/],
  [`git checkout -q --detach; ${COMMIT}; git checkout -q -`, /left unmerged commits/],
  [`git checkout -qb other; ${COMMIT}`, /unmerged commits on other/],
  [`${COMMIT}; git checkout -q --detach main`, /unmerged commits on pocketty\//],
  [`${COMMIT}; rm -r "$PWD"`, /unmerged commits on pocketty\//],
  ['echo mine >.env', /ignored files of its own: \.env/],
  ['git update-index --assume-unchanged src/a; echo b >src/a', /overlook changes in: src\/a/],
  ['git worktree lock .', /locked/],
  ['echo shared >.env; mkdir node_modules; touch node_modules/x', undefined],
  ['rm -r "$PWD"', undefined],
];

test('cleaning up keeps every kind of work and says why, also after the daemon has died', async () => {
  const { machine, sh, commit, start, close, list } = await withRepository();
  await commit();
  const sessions = await Promise.all(WORK.map(() => start()));
  for (const [at, [work]] of WORK.entries()) await sh(work, sessions[at].worktree);
  const [host, orphan] = await Promise.all([start(), start()]);
  await machine.run('cat', { name: 'visitor', cwd: join(host.worktree, 'src') });
  await Promise.all([...sessions, host].map(close));

  const listed = await list();
  const entry = ({ worktree }) => listed.find(({ path }) => path === worktree);
  expect(sessions.map((session) => entry(session)?.kept)).toEqual(
    WORK.map(([, why]) => why && expect.stringMatching(why)),
  );
  expect(entry(host).kept).toContain('"visitor" runs in it');

  const { daemonPid } = await machine.status();
  process.kill(daemonPid, 'SIGKILL');
  await until(() => !isAlive(daemonPid));
  const [merged, dirty] = sessions.map(entry);
  await sh(`git merge -q ${merged.branch}`);
  const removal = await machine.pocketty(['worktrees', 'rm', dirty.path, merged.branch, orphan.worktree]);
  expect(removal).toEqual({
    code: 1,
    stdout: `Removed ${merged.path}.\nRemoved ${orphan.worktree}.\n`,
    stderr: `pocketty: Kept ${dirty.path}. It has uncommitted work: src/a.\n`,
  });
  expect(readFileSync(join(dirty.path, 'src/a'), 'utf8')).toBe('b\n');
  expect(await sh('git branch')).not.toContain(merged.branch);
});
