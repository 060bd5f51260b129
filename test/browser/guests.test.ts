import { test } from 'vitest';
import { openGuest } from '../harness/browser.ts';
import { startMachine } from '../harness/machine.ts';

test('a guest types', async () => {
  const machine = await startMachine();
  const guest = await openGuest(machine, await machine.run('cat'), { write: true });
  await guest.type('hi\n');
  await guest.shows('hi\nhi');
});
