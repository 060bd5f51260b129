/** A row that turns one setting on or off. */

import './switch.css';
import { useId } from 'preact/hooks';
import { useAction } from './action.ts';
import { ErrorText } from './controls.tsx';

interface SwitchProps {
  label: string;
  hint: string;
  on: boolean;
  change(on: boolean): Promise<void>;
}

export function Switch({ label, hint, on, change }: SwitchProps) {
  const { run, busy, error } = useAction(() => change(!on));
  const hintId = useId();
  return (
    <div class="switch-row">
      <button
        type="button"
        role="switch"
        aria-label={label}
        aria-describedby={hintId}
        aria-checked={on}
        aria-busy={busy}
        onClick={run}
      >
        <span>
          {label}
          <small id={hintId}>{hint}</small>
        </span>
        <span class="switch" />
      </button>
      <ErrorText text={error} />
    </div>
  );
}
