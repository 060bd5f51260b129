/** Keeps the app's offline copy current. A new one is fetched quietly, and used when the user says so. */

import { computed, signal } from '@preact/signals';
import type { Dispose } from '../../protocol/emitter.ts';
import { TAKE_OVER } from '../push/news.ts';
import { findWorker, startWorker, WORKER_FILE, workers } from '../push/registration.ts';
import { machines } from '../state/machines.ts';
import { listen } from '../ui/listen.ts';

/** The worker leaves an address with a query to the network. */
const PAST_THE_WORKER = '?online';

/** A newer app than this page is on the device. */
export const updateReady = signal(false);
/** Something before the computer, such as a tunnel's login, answers in its place. */
export const intercepted = signal(false);

/** An upgrade of pocketty, or a login that runs out, shows as a computer coming or going. */
const offlineCount = computed(
  () => machines.value?.filter(({ status }) => 'reason' in status.value).length ?? 0,
);

export function followUpdates(): Dispose {
  if (location.search === PAST_THE_WORKER)
    history.replaceState(history.state, '', location.pathname + location.hash);
  if (!workers) return () => {};
  let controlled = Boolean(workers.controller);
  const stops = [
    listen(workers, 'controllerchange', () => {
      // Unless this is the first worker, another tab took an update.
      if (controlled) updateReady.value = true;
      controlled = true;
    }),
    listen(document, 'visibilitychange', () => document.hidden || check()),
    listen(window, 'online', check),
    offlineCount.subscribe(check),
  ];
  return () => {
    for (const stop of stops) stop();
  };
}

/** Reloads, into the newest app that is on the device. */
export async function reloadApp(): Promise<void> {
  const waiting = (await findWorker().catch(() => undefined))?.waiting;
  if (!waiting) return location.reload();
  waiting.addEventListener('statechange', () => waiting.state === 'activating' || location.reload());
  waiting.postMessage(TAKE_OVER);
}

/** Shows whatever the address answers with now, in place of the offline copy. */
export function openOnline(): void {
  location.replace(location.pathname + PAST_THE_WORKER + location.hash);
}

function check(): void {
  // Offline, or in a browser that refuses workers, the app carries on as it is.
  fetchUpdate().catch(() => {});
  if (offlineCount.peek() === 0) intercepted.value = false;
  else probe().catch(() => {});
}

async function fetchUpdate(): Promise<void> {
  const registration = await startWorker();
  const look = (): void => {
    if (registration.waiting) updateReady.value = true;
    registration.installing?.addEventListener('statechange', look, { once: true });
  };
  registration.onupdatefound = look;
  look();
  await registration.update();
}

/** A tunnel that is merely down answers with an error, which is no reason to leave the app. */
async function probe(): Promise<void> {
  const { type, ok, status, headers } = await fetch(WORKER_FILE, { cache: 'no-store', redirect: 'manual' });
  const isPage = ok && !headers.get('content-type')?.includes('javascript');
  const isLogin = type === 'opaqueredirect' || status === 401 || status === 403;
  intercepted.value = offlineCount.peek() > 0 && (isPage || isLogin);
}
