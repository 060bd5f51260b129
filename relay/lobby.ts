/**
 * Holds strangers for a limited time, and makes room by turning out the oldest. Refusing the newest
 * would let idle sockets keep a paired phone out, and behind a tunnel no address tells them apart.
 */

import type { Clock } from '../protocol/clock.ts';
import type { Dispose } from '../protocol/emitter.ts';

export class Lobby {
  /** How to turn each one out, oldest first. */
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly clock: Clock,
    private readonly capacity: number,
    private readonly patienceMs: number,
  ) {}

  /** Calls `evict` when time or room runs out, unless the function returned was called first. */
  enter(evict: () => void): Dispose {
    const leave = (): void => {
      cancel();
      this.waiting.delete(turnOut);
    };
    const turnOut = (): void => {
      leave();
      evict();
    };
    const cancel = this.clock.after(this.patienceMs, turnOut);
    this.waiting.add(turnOut);
    if (this.waiting.size > this.capacity) this.waiting.values().next().value?.();
    return leave;
  }
}
