/** One modal sheet at a time, rising from the bottom edge where a thumb can reach it. */

import './sheet.css';
import { signal, useSignalEffect } from '@preact/signals';
import { X } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { enterSheet, leaveSheet } from '../state/history.ts';
import { route } from '../state/route.ts';
import { useAction } from './action.ts';
import { ErrorText, IconButton, Prose } from './controls.tsx';

const current = signal<VNode>();

/** `sheet` renders a `Sheet`. It takes the place of any that is open. */
export function openSheet(sheet: VNode): void {
  current.value = sheet;
  enterSheet(closeSheet);
}

export function closeSheet(): void {
  if (!current.peek()) return;
  current.value = undefined;
  leaveSheet();
}

export function SheetHost() {
  useSignalEffect(() => route.subscribe(closeSheet));
  return current.value;
}

export function Sheet({ title, children }: { title: string; children: ComponentChildren }) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    element?.querySelector<HTMLInputElement>('input:not([role=combobox], [data-optional])')?.select();
    // Closing, unlike removal, gives the focus back to whatever had it.
    return () => element?.close();
  }, []);

  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: Escape closes a dialog by itself.
    <dialog
      ref={dialog}
      class="sheet"
      aria-label={title}
      onCancel={closeSheet}
      onClick={(event) => event.target === dialog.current && closeSheet()}
    >
      <div class="sheet-panel">
        <header>
          <h2 class="line">{title}</h2>
          <IconButton icon={X} label="Cancel" onClick={closeSheet} />
        </header>
        {children}
      </div>
    </dialog>
  );
}

interface ConfirmProps {
  title: string;
  text: string;
  verb: string;
  perform(): Promise<void>;
}

/** Asks before something that cannot be undone. */
export function ConfirmSheet({ title, text, verb, perform }: ConfirmProps) {
  const action = useAction(() => perform().then(closeSheet));
  return (
    <Sheet title={title}>
      <p class="muted">
        <Prose text={text} />
      </p>
      <ErrorText text={action.error} />
      <button type="button" class="button danger" aria-busy={action.busy} onClick={action.run}>
        {verb}
      </button>
      {/* Last, where the second half of a double tap on a menu would land. */}
      <button type="button" class="button" onClick={closeSheet}>
        Keep it
      </button>
    </Sheet>
  );
}
