/** The terminals that are alive: those on show, and a few recent ones, so that going back is instant. */

import { computed, type Signal, signal } from '@preact/signals';
import type { Surface } from '../terminal/surface.ts';
import { focus, panes } from './layout.ts';
import { keyOf, type Place } from './split.ts';

/** With a full history, each takes about 10 MB. */
const MOST_TERMINALS = 6;

export interface LiveTerminal {
  place: Place;
  surface: Signal<Surface | undefined>;
  /** The higher, the more recently it was on show. */
  shown: number;
}

const alive = new Map<string, LiveTerminal>();
let turn = 0;

/** Oldest first, and never reordered: an element that moves in the page loses its focus and scroll position. */
export const terminals = computed(() => {
  if (panes.value.length === 0) alive.clear();
  for (const place of panes.value) {
    const known = alive.get(keyOf(place)) ?? { place, surface: signal<Surface>() };
    alive.set(keyOf(place), { ...known, shown: ++turn });
  }
  const byRecency = [...alive.values()].sort((a, b) => b.shown - a.shown);
  for (const { place } of byRecency.slice(MOST_TERMINALS)) alive.delete(keyOf(place));
  return [...alive.values()];
});

export const focusedTerminal = computed(() => {
  const key = focus.value && keyOf(focus.value);
  return terminals.value.find(({ place }) => keyOf(place) === key);
});

export const forgetTerminals = (): void => alive.clear();
