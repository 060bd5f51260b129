/** The keys that a phone's keyboard lacks, in a row above it. */

import './key-bar.css';
import { ArrowDown, ArrowLeft, ArrowRight, ArrowUp } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { hasTouch } from '../state/viewport.ts';
import type { Keyboard, Stroke } from './keyboard.ts';

interface BarKey {
  label: string;
  face: ComponentChildren;
  /** What it presses, or the modifier that it holds down for the next key. */
  does: Stroke | 'control';
}

const named = (key: string, keyCode: number): Stroke => ({ key, code: key, keyCode });

const KEYS: BarKey[] = [
  { label: 'Escape', face: 'esc', does: named('Escape', 27) },
  { label: 'Tab', face: 'tab', does: named('Tab', 9) },
  { label: 'Control', face: 'ctrl', does: 'control' },
  { label: 'Control-C', face: '^C', does: { key: 'c', code: 'KeyC', keyCode: 67, ctrlKey: true } },
  { label: 'Left', face: <ArrowLeft size={18} />, does: named('ArrowLeft', 37) },
  { label: 'Down', face: <ArrowDown size={18} />, does: named('ArrowDown', 40) },
  { label: 'Up', face: <ArrowUp size={18} />, does: named('ArrowUp', 38) },
  { label: 'Right', face: <ArrowRight size={18} />, does: named('ArrowRight', 39) },
];

/** As a mousedown handler, it leaves the focus in the terminal, and so the soft keyboard up. */
export const keepFocus = (event: Event): void => event.preventDefault();

export function KeyBar({ keyboard }: { keyboard: Keyboard | undefined }) {
  if (!hasTouch) return null;
  return (
    <div class="key-bar" role="toolbar" aria-label="Keys" onMouseDown={keepFocus}>
      {KEYS.map(({ label, face, does }) => (
        <button
          key={label}
          type="button"
          aria-label={label}
          aria-pressed={does === 'control' ? keyboard?.control.value === true : undefined}
          onClick={() => (does === 'control' ? keyboard?.toggleControl() : keyboard?.press(does))}
        >
          <span>{face}</span>
        </button>
      ))}
    </div>
  );
}
