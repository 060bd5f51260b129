/** The first screen: says how to pair, and takes a typed code. */

import './pair.css';
import { useSignal } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import { machines } from '../state/machines.ts';
import { linkFailure, pairByCode } from '../state/pairing.ts';
import { useAction } from '../ui/action.ts';
import { BackButton, Empty, ErrorText } from '../ui/controls.tsx';

function forgetLinkFailure(): void {
  linkFailure.value = undefined;
}

export function Pair() {
  const code = useSignal('');
  const action = useAction(() => {
    forgetLinkFailure();
    return pairByCode(code.value);
  });
  useEffect(() => forgetLinkFailure, []);

  return (
    <main class="screen">
      <header class="top-bar">{machines.value?.length ? <BackButton /> : null}</header>
      <div class="scroller pair">
        <div class="pair-intro">
          <img src="./icon.svg" alt="" width={64} height={64} />
          <h1>Pair with your computer</h1>
          <p class="muted">Its terminals, here in your pocket. No account, and encrypted end to end.</p>
          <ol class="card steps">
            <li>
              <span>
                Run <code>pocketty</code> on the computer.
              </span>
            </li>
            <li>Scan its QR code with your camera, or type its code below.</li>
          </ol>
        </div>
        <form class="form" onSubmit={action.run}>
          <label for="code">Pairing code</label>
          <input
            id="code"
            class="field code-field"
            placeholder="ABCDE-FGHJK"
            required
            autocomplete="off"
            autocapitalize="characters"
            autoCorrect="off"
            spellcheck={false}
            enterkeyhint="go"
            value={code}
            onInput={(event) => {
              code.value = event.currentTarget.value;
            }}
          />
          <ErrorText text={action.error ?? linkFailure.value?.message} />
          <button type="submit" class="button primary" aria-busy={action.busy}>
            {action.busy ? 'Pairing…' : 'Pair'}
          </button>
        </form>
      </div>
    </main>
  );
}

export function Pairing() {
  return (
    <main class="screen">
      <Empty title="Pairing…" text="Agreeing on a key with your computer." />
    </main>
  );
}
