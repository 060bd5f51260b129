/** Keeps one live connection for each computer in the store. */

import { signal } from '@preact/signals';
import type { Dispose } from '../../protocol/emitter.ts';
import { Failure } from '../../protocol/failure.ts';
import type { Credential } from '../../protocol/remote/credential.ts';
import { listen } from '../ui/listen.ts';
import { Machine } from './machine.ts';
import { changeStore, onChangeInAnotherTab, readStore } from './store.ts';

/** Undefined until the store has been read. */
export const machines = signal<Machine[]>();
export const storeFailure = signal<Failure>();

export const findMachine = (id: string): Machine | undefined =>
  machines.value?.find((machine) => machine.id === id);

export function followMachines(): Dispose {
  void loadMachines();
  // After the background or a change of network, a socket may look open and be dead.
  const redial = (): void => {
    if (!document.hidden) for (const { client } of machines.value ?? []) client.redial();
  };
  const stops = [
    onChangeInAnotherTab(loadMachines),
    listen(document, 'visibilitychange', redial),
    listen(window, 'online', redial),
  ];
  return () => {
    for (const stop of stops) stop();
  };
}

/** Matches the connections to the store, or sets `storeFailure`. */
export async function loadMachines(): Promise<void> {
  try {
    const stored = await readStore();
    const before = machines.value ?? [];
    const after = stored.machines.map(
      ({ credential }) =>
        before.find((machine) => machine.credential.secret === credential.secret) ?? new Machine(credential),
    );
    machines.value = after;
    storeFailure.value = undefined;
    for (const machine of before) if (!after.includes(machine)) machine.close();
  } catch (thrown) {
    storeFailure.value = Failure.from(thrown);
  }
}

/** A computer that is already listed keeps its place, with the new credential. */
export async function rememberMachine(credential: Credential): Promise<void> {
  await changeStore((stored) => {
    const known = stored.machines.find((entry) => entry.credential.machine === credential.machine);
    if (known) known.credential = credential;
    else stored.machines.push({ credential });
    return stored;
  });
  await loadMachines();
}

export async function forgetMachine(id: string): Promise<void> {
  await changeStore((stored) => ({
    ...stored,
    machines: stored.machines.filter(({ credential }) => credential.machine !== id),
  }));
  await loadMachines();
}
