/** Time as a parameter, so that logic can be tested without waiting. */

import type { Dispose } from './emitter.ts';

export interface Clock {
  /** Milliseconds from an arbitrary start. It never runs backwards, and may stand still during sleep. */
  now(): number;
  /** Milliseconds since 1970. It keeps counting while the device sleeps. */
  wall(): number;
  after(ms: number, callback: () => void): Dispose;
}

export const systemClock: Clock = {
  now: () => performance.now(),
  wall: () => Date.now(),
  after(ms, callback) {
    const timer = setTimeout(callback, ms);
    return () => clearTimeout(timer);
  },
};

/** A restartable one-shot timer. */
export class Timer {
  private cancel: Dispose | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly callback: () => void,
  ) {}

  /** Fires in `ms`, whatever was set before. */
  restart(ms: number): void {
    this.stop();
    this.cancel = this.clock.after(ms, () => {
      this.cancel = undefined;
      this.callback();
    });
  }

  /** Fires in `ms`, unless it is already running. */
  start(ms: number): void {
    if (!this.cancel) this.restart(ms);
  }

  stop(): void {
    this.cancel?.();
    this.cancel = undefined;
  }
}
