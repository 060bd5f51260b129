import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connectDevice } from '../harness/device.ts';
import { built, Machine, startDaemon, startMachine } from '../harness/machine.ts';
import { isAlive, until } from '../harness/until.ts';

async function occupy(port = 0) {
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

async function restart(machine, meanwhile = () => {}) {
  const { gatewayPid } = await machine.status();
  await machine.stop();
  await until(() => !isAlive(gatewayPid));
  await meanwhile();
  await machine.startDaemon();
  return machine.client.request('daemon.serve', {});
}

test('after a restart the address is the same, and a paired device returns by itself', async () => {
  const machine = await startMachine();
  const { client } = await connectDevice(machine);
  expect(await restart(machine)).toMatchObject({ url: machine.url, way: 'local', problem: null });
  const { id } = await machine.run();
  await expect.poll(() => client.sessions).toMatchObject([{ id }]);
});

test('when another program has taken the last port, it moves and says what that means', async () => {
  const machine = await startMachine();
  const port = Number(new URL(machine.url).port);
  const { url, problem } = await restart(machine, () => occupy(port));
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:7[78]\d\d\/$/);
  expect(problem).toContain(`--port ${port}`);
});

test('a busy port that was asked for is named in the error', async () => {
  const [machine, port] = await Promise.all([startDaemon(), occupy()]);
  await expect(machine.serve({ way: 'local', port })).rejects.toMatchObject({
    code: 'port-busy',
    message: expect.stringContaining(`Port ${port} is in use`),
  });
});

test('a notice for a gateway that has failed to start is not logged as a crash', async () => {
  const { env, home } = new Machine();
  // It exits once its failure has been sent, and a channel that never confirms holds that moment open.
  const slowChannel = 'const { send } = process; process.send = (message) => send.call(process, message)';
  const execArgv = ['--import', `data:text/javascript,${slowChannel}`];
  const gateway = fork(built('gateway.js'), { env, execArgv });
  onTestFinished(() => void gateway.kill());
  const exited = once(gateway, 'exit');

  gateway.send({ type: 'start', reach: { way: 'local', port: await occupy() } });
  expect(await once(gateway, 'message')).toContainEqual(expect.objectContaining({ type: 'failed' }));
  gateway.send({ type: 'notice', notice: { kind: 'message', text: 'Hello', waiting: 0 } });
  gateway.send({ type: 'withdrawn', session: 'one' }, () => gateway.disconnect());
  const [code] = await exited;
  const log = join(home, 'pocketty.log');
  expect(existsSync(log) ? readFileSync(log, 'utf8') : '').not.toContain('Crashed');
  expect(code).toBe(0);
});

test.each(['identity.json', 'devices.json', 'reach.json'])(
  'a corrupt %s is named, and never overwritten',
  async (name) => {
    const machine = await startDaemon();
    const path = join(machine.home, name);
    writeFileSync(path, '{"format":1');
    await expect(machine.serve()).rejects.toMatchObject({
      code: 'unreadable',
      message: expect.stringContaining(path),
    });
    expect(readFileSync(path, 'utf8')).toBe('{"format":1');
  },
);

test('a device is told that pocketty was stopped, and not only that its link dropped', async () => {
  const machine = await startMachine();
  const { client } = await connectDevice(machine, { reconnect: false });
  await machine.stop();
  await expect.poll(() => client.status).toMatchObject({ reason: { code: 'stopped' } });
});

test('the gateway does not outlive a daemon that was killed', async () => {
  const { daemonPid, gatewayPid } = await (await startMachine()).status();
  process.kill(daemonPid, 'SIGKILL');
  await expect.poll(() => isAlive(gatewayPid)).toBe(false);
});
