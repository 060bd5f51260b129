import { expect, test } from 'vitest';
import { startDaemon } from '../harness/machine.ts';
import { until } from '../harness/until.ts';
import { watch } from '../harness/viewer.ts';

const names = (client) => client.sessions.map(({ name }) => name);

test('an agent sees what it opened or was granted, until that is taken back', async () => {
  const machine = await startDaemon();
  const [named, later] = [
    await machine.run('cat', { name: 'named' }),
    await machine.run('cat', { name: 'later' }),
  ];
  const agent = await machine.connect({ agent: { name: 'Bot', sessions: ['named'] }, reconnect: true });
  const other = await machine.connect({ agent: { name: 'Bot' } });
  const own = await agent.request('session.create', { command: ['cat'], name: 'own' });
  expect([names(agent), names(other)]).toEqual([['named', 'own'], []]);
  expect(names(await machine.connect({ agent: { name: 'Bot', sessions: 'all' } }))).toHaveLength(3);
  for (const session of [later.id, 'later', 'no-such'])
    await expect(agent.request('session.read', { session })).rejects.toMatchObject({ code: 'forbidden' });

  await machine.client.request('session.grant', { session: later.id, granted: true });
  await expect.poll(() => names(other)).toEqual(['later']);
  for (const { id } of [named, own])
    await machine.client.request('session.grant', { session: id, granted: false });
  await expect.poll(() => names(agent)).toEqual(['later']);

  const { greeting } = agent;
  agent.redial();
  await until(() => agent.greeting !== greeting);
  expect(names(agent)).toEqual(['later']);
  await expect(agent.request('share.create', { session: later.id, role: 'writer' })).rejects.toThrow(
    'only for watching',
  );
});

test("an agent's keys bear its name, and yield to a person's", async () => {
  const machine = await startDaemon();
  const agent = await machine.connect({ agent: { name: 'Bot' } });
  const session = await agent.request('session.create', { command: ['cat'] });
  const refused = [];
  agent.on('input.refused', ({ code }) => refused.push(code));
  // A script is no person.
  machine.client.input(session.id, 'script ');
  await machine.client.flushed();
  agent.input(session.id, 'agent ');
  await expect.poll(() => machine.client.sessions[0].typist).toMatchObject({ name: 'Bot', role: 'agent' });

  await machine.client.request('session.grant', { session: session.id, granted: false });
  await expect.poll(() => machine.client.sessions[0].typist).toBe(null);
  await machine.client.request('session.grant', { session: session.id, granted: true });

  watch(machine.client, session).type('person');
  await machine.client.flushed();
  agent.input(session.id, 'rude');
  await expect(agent.request('session.close', { session: session.id })).rejects.toMatchObject({
    code: 'busy',
  });
  await agent.flushed();
  expect(refused).toEqual(['busy']);
  await expect.poll(() => machine.peek(session)).toBe('script agent person');
});

test('a request for leave outlasts what happens in the terminal, and ends with whoever asked', async () => {
  const machine = await startDaemon();
  const agent = await machine.connect({ agent: { name: 'Bot' } });
  const { id: session } = await agent.request('session.create', { command: ['cat'] });
  const open = () => machine.client.sessions[0].requests;
  const ask = async (key) => {
    await until(() => open().length === 0);
    const outcome = agent.request('request.ask', { session, key, title: 'Run?', detail: 'rm x' });
    outcome.catch(() => {});
    return { outcome, request: await until(() => open()[0]) };
  };

  const first = await ask('one');
  machine.client.input(session, 'y\r\x1b]133;D;0\x07\r');
  await machine.client.flushed();
  await machine.client.request('hook.report', {
    session,
    agent: 'claude',
    payload: { hook_event_name: 'Stop' },
  });
  const answer = { request: first.request, verdict: 'allow' };
  await expect(agent.request('request.answer', answer)).rejects.toMatchObject({ code: 'forbidden' });
  await machine.client.request('request.answer', answer);
  expect(await first.outcome).toEqual({ verdict: 'allow' });

  const second = await ask('two');
  await agent.request('request.withdraw', { key: 'two' });
  expect(await second.outcome).toEqual({ verdict: null });

  await ask('three');
  agent.close();
  await expect.poll(open).toEqual([]);
});
