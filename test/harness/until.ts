/** Waits for a condition instead of sleeping. */

import { vi } from 'vitest';

/** Resolves with the first truthy value of `condition`. One that throws is tried again. */
export const until = (condition, timeout = 30_000) =>
  vi.waitFor(
    async () => {
      const value = await condition();
      if (!value) throw new Error(`Timed out waiting for ${condition}`);
      return value;
    },
    { timeout, interval: 20 },
  );

export function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
