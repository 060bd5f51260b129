/** Starts a shell or an agent, on a chosen computer and in a chosen folder, and opens it. */

import './launch.css';
import { useSignal } from '@preact/signals';
import { Bot, ChevronRight, Folder, Plus, SquareTerminal } from 'lucide-preact';
import { Failure } from '../../protocol/failure.ts';
import { plainLine } from '../../protocol/text.ts';
import { open } from '../layouts/layout.ts';
import { folderOf } from '../screens/session-text.ts';
import type { Machine } from '../state/machine.ts';
import { colorsOf, palette } from '../terminal/palette.ts';
import { fitWhenOpened } from '../terminal/pane.tsx';
import { ErrorText, MenuItem } from '../ui/controls.tsx';
import { useFetched } from '../ui/fetched.ts';
import { openSheet, Sheet } from '../ui/sheet.tsx';
import { FolderPicker, Path } from './folder-picker.tsx';

const isOnline = ({ status }: Machine): boolean => status.value.phase === 'online';

export function openNewSession(machines: Machine[]): void {
  const first = machines.find(isOnline);
  if (first) openSheet(<NewSession machines={machines} first={first} />);
}

export function NewSessionButton({ machines }: { machines: Machine[] }) {
  if (!machines.some(isOnline)) return null;
  return (
    <button type="button" class="button primary" onClick={() => openNewSession(machines)}>
      <Plus size={20} />
      New session
    </button>
  );
}

function NewSession({ machines, first }: { machines: Machine[]; first: Machine }) {
  const machine = useSignal(first);
  return (
    <Sheet title="New session">
      {machines.length > 1 && (
        <fieldset class="launch-machines" aria-label="Computer">
          {machines.map((each) => (
            <button
              key={each.id}
              type="button"
              class="line"
              disabled={!isOnline(each)}
              aria-pressed={each === machine.value}
              onClick={() => {
                machine.value = each;
              }}
            >
              {each.name}
            </button>
          ))}
        </fieldset>
      )}
      <Launcher key={machine.value.id} machine={machine.value} />
    </Sheet>
  );
}

function Launcher({ machine }: { machine: Machine }) {
  const { client } = machine;
  const profiles = useFetched('profiles', () => client.request('profile.list', {}));
  const recent = useFetched('recent', () => client.request('folder.recent', {}));
  const chosen = useSignal<string>();
  const picking = useSignal(false);
  const busy = useSignal(false);
  const error = useSignal<string>();
  const cwd = chosen.value ?? recent.value?.folders[0] ?? '~';
  const home = client.greeting?.machine.home;

  async function start(command?: string[]): Promise<void> {
    if (busy.value) return;
    busy.value = true;
    try {
      const { id } = await client.request('session.create', {
        command,
        cwd,
        colors: colorsOf(palette.value),
      });
      fitWhenOpened(id);
      open({ machine: machine.id, session: id });
    } catch (thrown) {
      error.value = Failure.from(thrown).message;
      busy.value = false;
    }
  }

  if (picking.value) {
    const pick = (folder: string): void => {
      chosen.value = folder;
      picking.value = false;
    };
    return <FolderPicker machine={machine} recent={recent.value?.folders ?? []} from={cwd} onPick={pick} />;
  }
  // Nothing is offered until all is, so that no button moves under a finger.
  if ([profiles, recent].some((each) => !each.value && !each.error)) {
    return (
      <p class="launch-wait muted" role="status">
        Asking {machine.name}…
      </p>
    );
  }
  return (
    <>
      <button
        type="button"
        class="launch-folder"
        onClick={() => {
          picking.value = true;
        }}
      >
        <Folder size={20} />
        <span class="muted">In</span>
        <Path path={folderOf(cwd, home)} />
        <ChevronRight size={18} />
      </button>
      <ErrorText text={error.value ?? profiles.error ?? recent.error} />
      <div class="menu" aria-busy={busy.value}>
        {profiles.value?.profiles.map(({ name, title, command }) => (
          <MenuItem key={name} icon={Bot} label={plainLine(title)} onClick={() => start(command)} />
        ))}
        <MenuItem icon={SquareTerminal} label="Shell" onClick={() => start()} />
      </div>
    </>
  );
}
