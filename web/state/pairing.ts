/** Pairs this browser with a computer, from a scanned link or a typed code. */

import { signal } from '@preact/signals';
import { Failure, type FailureCode } from '../../protocol/failure.ts';
import { pair } from '../../protocol/remote/pair.ts';
import { parseCode, parsePairingUrl } from '../../protocol/secure/code.ts';
import { browserPlatform } from '../platform.ts';
import { deviceName } from './device-name.ts';
import type { Machine } from './machine.ts';
import { findMachine, loadMachines, machines, rememberMachine, storeFailure } from './machines.ts';
import { notify } from './notice.ts';
import { go, HOME, replace, route } from './route.ts';

/** How a link fails when it is opened again, from a bookmark or the camera's history. */
const STALE: readonly FailureCode[] = ['code-used', 'code-expired', 'code-unknown'];

/** A link's code is being tried. */
export const linkPairing = signal(false);
/** Why the last link did not pair, until the code form has shown it. */
export const linkFailure = signal<Failure>();

export async function pairByLink(link: string): Promise<void> {
  linkPairing.value = true;
  try {
    await pairWith(parsePairingUrl(link));
  } catch (thrown) {
    const failure = Failure.from(thrown);
    if (!machines.value?.length || !STALE.includes(failure.code)) {
      linkFailure.value = failure;
      replace({ screen: 'pair' });
    } else if (failure.code !== 'code-used') {
      notify('That link is too old to pair anything new.');
    }
  } finally {
    linkPairing.value = false;
  }
}

/** Takes a code, or a whole link that was pasted in its place. */
export async function pairByCode(text: string): Promise<void> {
  const code = parseCode(text.slice(text.indexOf('#') + 1));
  await pairWith({ url: new URL('.', location.href).href, code });
}

async function pairWith(target: ReturnType<typeof parsePairingUrl>): Promise<void> {
  // A code works once, so it is not spent unless its result can be kept.
  await loadMachines();
  if (storeFailure.value) throw storeFailure.value;
  const credential = await pair({ ...target, deviceName: deviceName(), platform: browserPlatform });
  const former = findMachine(credential.machine)?.credential;
  await rememberMachine(credential);
  replace(HOME);
  const machine = findMachine(credential.machine);
  // The home screen reports a connection that fails, and a device that is already gone needs no revoking.
  if (machine) arrive(machine, former?.device).catch(() => {});
}

/** Opens the session if there is only one, and leaves no second entry for this browser on the computer. */
async function arrive({ id, client }: Machine, formerDevice: string | undefined): Promise<void> {
  await client.ready();
  const [only, ...others] = client.sessions.filter(({ state }) => state !== 'exited');
  if (only && others.length === 0 && route.value.screen === 'home') {
    go({ screen: 'session', machine: id, session: only.id });
  }
  if (formerDevice) await client.request('device.revoke', { device: formerDevice });
}
