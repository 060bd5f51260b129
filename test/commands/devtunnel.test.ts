import { expect, test } from 'vitest';
import { connectDevice } from '../harness/device.ts';
import { DevtunnelAccount } from '../harness/devtunnel.ts';
import { startDaemon } from '../harness/machine.ts';
import { isAlive, until } from '../harness/until.ts';

test('logged out of devtunnel, local access works; then the tunnel comes up, and no host is left behind', async () => {
  const account = new DevtunnelAccount({ loggedIn: false });
  const machine = await startDaemon({ env: { PATH: account.path() } });
  const session = await machine.run();
  const { code, stderr } = await machine.pocketty(['start', '--tunnel', '--port', '0']);
  expect(code).not.toBe(0);
  expect(stderr).toContain('Run `devtunnel user login`');
  const local = await machine.status();
  expect(local.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  const { client } = await connectDevice(machine, { url: local.url });
  expect(client.sessions).toMatchObject([{ id: session.id }]);

  account.set({ loggedIn: true });
  await until(async () => (await machine.status()).reachable);
  const { url, gatewayPid } = await machine.status();
  expect((await machine.pocketty(['start'])).stdout).toMatch(/private devtunnel.*\.devtunnels\.ms\//s);

  const { host } = account.tunnel;
  process.kill(gatewayPid, 'SIGKILL');
  await until(async () => account.tunnel.host !== host && (await machine.status()).url === url);
  await until(() => !isAlive(host));
  await machine.stop();
  await until(() => !isAlive(account.tunnel.host));
});

test('`start --tunnel` takes back an earlier --anonymous', async () => {
  const account = new DevtunnelAccount();
  const machine = await startDaemon({ env: { PATH: account.path() } });
  await machine.pocketty(['start', '--tunnel', '--anonymous', '--port', '0']);
  expect(account.tunnel.hostedOpenly).toBe(true);
  expect((await machine.pocketty(['start', '--tunnel'])).stdout).toContain('private devtunnel');
  expect(account.tunnel.hostedOpenly).toBe(false);
});
