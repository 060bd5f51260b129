/** One computer: where it is, its devices, and renaming or forgetting it. */

import { useSignal } from '@preact/signals';
import { Pencil, Unlink } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { MAX_NAME_LENGTH } from '../../protocol/limits.ts';
import { plainLine } from '../../protocol/text.ts';
import { MachineProblem } from '../screens/machine-problem.tsx';
import { PathBadge } from '../screens/path-badge.tsx';
import type { Machine } from '../state/machine.ts';
import { renameMachine } from '../state/machines.ts';
import { useAction } from '../ui/action.ts';
import { BackButton, ErrorText, IconButton } from '../ui/controls.tsx';
import { closeSheet, openSheet, Sheet } from '../ui/sheet.tsx';
import { Devices } from './devices.tsx';
import { ForgetSheet } from './forget.tsx';
import { Standing } from './seen.tsx';

export function MachinePage({ machine }: { machine: Machine }) {
  const online = machine.status.value.phase === 'online';
  const version = machine.client.greeting?.version;
  return (
    <main class="screen settings machines">
      <header class="top-bar">
        <BackButton />
        <h1 class="line">{machine.name}</h1>
        <IconButton icon={Pencil} label="Rename" onClick={() => openSheet(<Rename machine={machine} />)} />
      </header>
      <div class="scroller">
        <dl class="card facts">
          <Fact name="Connection">
            {online ? <PathBadge machine={machine} /> : <Standing machine={machine} />}
          </Fact>
          <Fact name="Address">{plainLine(machine.credential.url).replace(/\/$/, '')}</Fact>
          {version && <Fact name="Version">{plainLine(version, MAX_NAME_LENGTH)}</Fact>}
        </dl>
        {online ? (
          <Devices machine={machine} />
        ) : (
          <div class="card">
            <MachineProblem machine={machine} />
          </div>
        )}
        <button
          type="button"
          class="button forget"
          onClick={() => openSheet(<ForgetSheet machine={machine} />)}
        >
          <Unlink size={20} />
          Forget this computer
        </button>
      </div>
    </main>
  );
}

function Fact({ name, children }: { name: string; children: ComponentChildren }) {
  return (
    <div>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </div>
  );
}

function Rename({ machine }: { machine: Machine }) {
  const name = useSignal(machine.name);
  const action = useAction(() => renameMachine(machine.id, name.value).then(closeSheet));
  return (
    <Sheet title="Rename computer">
      <p class="muted">The name is for this device only. Leave it empty to use the computer’s own.</p>
      <form class="form" onSubmit={action.run}>
        <input
          class="field"
          aria-label="Name"
          placeholder={machine.credential.machineName}
          autofocus
          maxLength={MAX_NAME_LENGTH}
          autocomplete="off"
          autocapitalize="none"
          enterkeyhint="done"
          value={name}
          onInput={(event) => {
            name.value = event.currentTarget.value;
          }}
        />
        <ErrorText text={action.error} />
        <button type="submit" class="button primary" aria-busy={action.busy}>
          Save
        </button>
      </form>
    </Sheet>
  );
}
