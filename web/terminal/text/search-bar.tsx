/** The field and buttons of a search in a terminal. */

import { ChevronDown, ChevronUp, X } from 'lucide-preact';
import { useEffect, useRef } from 'preact/hooks';
import { hasTouch } from '../../state/viewport.ts';
import { IconButton } from '../../ui/controls.tsx';
import type { Surface } from '../surface.ts';

export function SearchBar({ surface: { search, keyboard } }: { surface: Surface }) {
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => {
    field.current?.focus();
    field.current?.select();
  }, []);

  function close(): void {
    search.close();
    if (!hasTouch) keyboard.focus();
  }

  function pressed(event: KeyboardEvent): void {
    if (event.isComposing || (event.key !== 'Enter' && event.key !== 'Escape')) return;
    event.preventDefault();
    if (event.key === 'Escape') close();
    else if (event.shiftKey) search.next();
    else search.previous();
  }

  return (
    <search class="search-bar">
      <input
        ref={field}
        aria-label="Find in the terminal"
        placeholder="Find"
        autocomplete="off"
        autocapitalize="none"
        autocorrect="off"
        spellcheck={false}
        enterkeyhint="search"
        value={search.term}
        onInput={(event) => search.find(event.currentTarget.value)}
        onKeyDown={pressed}
      />
      <output class="muted">{search.count}</output>
      <IconButton icon={ChevronUp} label="Previous match" onClick={() => search.previous()} />
      <IconButton icon={ChevronDown} label="Next match" onClick={() => search.next()} />
      <IconButton icon={X} label="Close search" onClick={close} />
    </search>
  );
}
