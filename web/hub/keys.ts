/** The home screen's keys: `/` filters, the arrows move, Enter opens, and `n` starts a session. */

import type { Dispose } from '../../protocol/emitter.ts';
import { openNewSession } from '../launch/new-session.tsx';
import { machines } from '../state/machines.ts';
import { listen } from '../ui/listen.ts';
import { clearFilter } from './filter.tsx';

export function followKeys(scroller: HTMLElement, field: () => HTMLInputElement | null): Dispose {
  const tiles = () => [...scroller.querySelectorAll<HTMLElement>('.tile-open')];

  function move(across: number, down: number): void {
    const all = tiles();
    const at = all.findIndex((tile) => tile.parentElement?.contains(document.activeElement));
    const grid = scroller.querySelector('.tiles');
    if (!grid) return;
    const columns = getComputedStyle(grid).gridTemplateColumns.split(' ').length;
    const to = at < 0 ? 0 : Math.min(at + across + down * columns, all.length - 1);
    (to < 0 && down ? field() : all[to])?.focus();
  }

  const inField: Record<string, () => void> = {
    ArrowDown: () => move(0, 1),
    // On a phone, that key is how the keyboard is put away.
    Enter: () => (matchMedia('(hover: hover)').matches ? tiles()[0]?.click() : field()?.blur()),
    Escape() {
      clearFilter();
      field()?.blur();
    },
  };
  const elsewhere: Record<string, () => void> = {
    '/': () => field()?.focus(),
    n: () => openNewSession(machines.value ?? []),
    Escape: clearFilter,
    ArrowLeft: () => move(-1, 0),
    ArrowRight: () => move(1, 0),
    ArrowUp: () => move(0, -1),
    ArrowDown: () => move(0, 1),
  };

  return listen<KeyboardEvent>(document, 'keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
    if (document.querySelector('dialog[open]')) return;
    const act = (event.target === field() ? inField : elsewhere)[event.key];
    if (!act) return;
    event.preventDefault();
    act();
  });
}
