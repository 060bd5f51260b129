/** The field that narrows a folder's listing, or takes another path. */

import type { Signal } from '@preact/signals';

/** A sheet does not put the cursor in a field that is `optional`. */
export function PathFilter({ filter, optional }: { filter: Signal<string>; optional?: boolean }) {
  return (
    <input
      class="field"
      type="search"
      data-optional={optional}
      aria-label="Filter, or type a path"
      placeholder="Filter, or type a path"
      autocapitalize="off"
      autocomplete="off"
      spellcheck={false}
      value={filter.value}
      onInput={({ currentTarget }) => {
        filter.value = currentTarget.value;
      }}
    />
  );
}
