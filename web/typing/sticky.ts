/** A modifier for one finger: a tap holds it for the next key, a second locks it, a third lets go. */

import { signal } from '@preact/signals';

const AFTER_TAP = { off: 'once', once: 'locked', locked: 'off' } as const;

export class Sticky {
  readonly state = signal<keyof typeof AFTER_TAP>('off');

  get held(): boolean {
    return this.state.value !== 'off';
  }

  tap(): void {
    this.state.value = AFTER_TAP[this.state.value];
  }

  /** Whether it applies to the key that is being pressed. */
  spend(): boolean {
    const { held } = this;
    if (this.state.value === 'once') this.state.value = 'off';
    return held;
  }
}
