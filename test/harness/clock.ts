/** A clock that moves only when told to, for tests of logic. */

export class FakeClock {
  time = 0;
  timers = new Set();

  now() {
    return this.time;
  }

  wall() {
    return 1_800_000_000_000 + this.time;
  }

  after(ms, callback) {
    const timer = { at: this.time + Math.max(0, ms), callback };
    this.timers.add(timer);
    return () => void this.timers.delete(timer);
  }

  /** Runs every timer that falls due, in order. */
  advance(ms) {
    const end = this.time + ms;
    for (;;) {
      let next = null;
      for (const timer of this.timers) if (timer.at <= end && (!next || timer.at < next.at)) next = timer;
      if (!next) break;
      this.timers.delete(next);
      this.time = Math.max(this.time, next.at);
      next.callback();
    }
    this.time = end;
  }
}
