/** Remembers how many sessions wait on each computer, since a push speaks for only one. */

import { changeStore, readStore } from '../state/store.ts';

/** Resolves with the sum over all computers. */
export async function recordWaiting(machine: string, waiting: number): Promise<number> {
  const { machines } = await readStore();
  const known = machines.find(({ credential }) => credential.machine === machine);
  if (known && (known.waiting ?? 0) !== waiting) {
    known.waiting = waiting;
    await changeStore((stored) => {
      for (const entry of stored.machines) if (entry.credential.machine === machine) entry.waiting = waiting;
      return stored;
    });
  }
  return machines.reduce((sum, entry) => sum + (entry.waiting ?? 0), 0);
}
