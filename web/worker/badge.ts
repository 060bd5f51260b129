/** The count on the app's icon while the app is closed. */

import { recordWaiting } from '../push/count.ts';

/** It never fails: a badge is not worth a notification or an answer. */
export async function updateBadge(machine: string, waiting: number): Promise<void> {
  await recordWaiting(machine, waiting)
    .then((total) => navigator.setAppBadge?.(total))
    .catch(() => {});
}
