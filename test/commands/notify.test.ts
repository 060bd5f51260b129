import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startDaemon } from '../harness/machine.ts';

test('notify says why nothing went out', async () => {
  const machine = await startDaemon();
  const { id } = await machine.run('sleep 600', { name: 'web' });
  const notify = async (args, options) => {
    const { code, stderr } = await machine.pocketty(['notify', ...args], options);
    return `${code} ${stderr}`;
  };
  const inside = { env: { POCKETTY_SESSION: id } };
  expect(await notify(['-'], { input: 'x'.repeat(1e6) })).toMatch(/^0 .*no device has notifications on/);
  expect(await notify(['-'], { input: ' \n' })).toMatch(/^1 .*nothing to send/);
  expect(await notify(['hi', '--session', 'nowhere'])).toMatch(/^1 .*nowhere/);
  expect(await notify(['hi'], { env: { POCKETTY_SESSION: 'closed' } })).toMatch(/^0 /);

  // The daemon takes this file to mean that some device has notifications on.
  writeFileSync(join(machine.home, 'push.json'), '');
  await machine.client.request('view.open', { view: 1, session: id, looking: true });
  expect(await notify(['all', 'done'], inside)).toMatch(/^0 Held/);
  await machine.client.request('session.mute', { session: id, muted: true });
  expect(await notify(['--session', 'web', 'hi'])).toMatch(/^0 .*muted/);
});
