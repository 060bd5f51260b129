/** Passes on a subscription that the browser has changed. A computer that is away hears of it from the app. */

import { offer, settleSubscription } from '../push/subscription.ts';
import { readStore } from '../state/store.ts';
import { worker } from './scope.ts';
import { visit } from './visit.ts';

export async function renewSubscription(): Promise<void> {
  const subscription = await settleSubscription(worker.registration);
  const { machines } = await readStore();
  await Promise.allSettled(
    machines.map(({ credential }) => visit(credential, (client) => offer(client, subscription))),
  );
}
