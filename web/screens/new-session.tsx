/** Starts a shell and opens it, asking where if more than one computer is online. */

import { useSignal } from '@preact/signals';
import { Monitor, Plus } from 'lucide-preact';
import { Failure } from '../../protocol/failure.ts';
import type { Machine } from '../state/machine.ts';
import { notify } from '../state/notice.ts';
import { go } from '../state/route.ts';
import { colorsOf, palette } from '../terminal/palette.ts';
import { fitWhenOpened } from '../terminal/pane.tsx';
import { MenuItem } from '../ui/controls.tsx';
import { closeSheet, openSheet, Sheet } from '../ui/sheet.tsx';

export function NewSessionButton({ machines }: { machines: Machine[] }) {
  const busy = useSignal(false);
  const online = machines.filter(({ status }) => status.value.phase === 'online');
  const [first] = online;
  if (!first) return null;

  async function start(machine: Machine): Promise<void> {
    if (busy.value) return;
    busy.value = true;
    closeSheet();
    try {
      const { id } = await machine.client.request('session.create', { colors: colorsOf(palette.value) });
      fitWhenOpened(id);
      go({ screen: 'session', machine: machine.id, session: id });
    } catch (thrown) {
      notify(Failure.from(thrown).message);
    } finally {
      busy.value = false;
    }
  }

  const choice = (
    <Sheet title="Start a shell on">
      <div class="menu">
        {online.map((machine) => (
          <MenuItem key={machine.id} icon={Monitor} label={machine.name} onClick={() => start(machine)} />
        ))}
      </div>
    </Sheet>
  );
  return (
    <button
      type="button"
      class="button primary"
      aria-busy={busy.value}
      onClick={() => (machines.length > 1 ? openSheet(choice) : start(first))}
    >
      <Plus size={20} />
      New session
    </button>
  );
}
