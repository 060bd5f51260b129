/** The home screen: every paired computer with its sessions. */

import './home.css';
import { Ellipsis, MonitorSmartphone, Settings, SquareTerminal, Unlink } from 'lucide-preact';
import type { SessionInfo } from '../../protocol/messages.ts';
import { InboxButton } from '../inbox/buttons.tsx';
import { NewSessionButton } from '../launch/new-session.tsx';
import { releaseMachine } from '../push/push.ts';
import type { Machine } from '../state/machine.ts';
import { forgetMachine } from '../state/machines.ts';
import { go } from '../state/route.ts';
import { Empty, IconButton, MenuItem } from '../ui/controls.tsx';
import { ConfirmSheet, openSheet, Sheet } from '../ui/sheet.tsx';
import { MachineProblem } from './machine-problem.tsx';
import { PathBadge } from './path-badge.tsx';
import { SessionRow } from './session-row.tsx';

export function Home({ machines }: { machines: Machine[] }) {
  return (
    <main class="screen home">
      <header class="top-bar">
        <h1>Sessions</h1>
        <InboxButton />
        <IconButton
          icon={MonitorSmartphone}
          label="Pair another computer"
          onClick={() => go({ screen: 'pair' })}
        />
        <IconButton icon={Settings} label="Settings" onClick={() => go({ screen: 'settings' })} />
      </header>
      <div class="scroller">
        {machines.map((machine) => (
          <MachineSection key={machine.id} machine={machine} />
        ))}
      </div>
      <footer>
        <NewSessionButton machines={machines} />
      </footer>
    </main>
  );
}

function MachineSection({ machine }: { machine: Machine }) {
  const sessions = machine.sessions.value;
  const online = machine.status.value.phase === 'online';
  return (
    <section class="machine" aria-label={machine.name}>
      <header>
        <h2 class="line">{machine.name}</h2>
        <PathBadge machine={machine} />
        <IconButton
          icon={Ellipsis}
          label="Computer options"
          onClick={() => openSheet(<MachineMenu machine={machine} />)}
        />
      </header>
      {/* Through a drop the list stays, and stays put, with the reason beneath it. */}
      {sessions && (online || sessions.length > 0) && (
        <div class="card">
          <SessionList machine={machine} sessions={sessions} />
        </div>
      )}
      {!online && (
        <div class="card">
          <MachineProblem machine={machine} />
        </div>
      )}
    </section>
  );
}

function SessionList({ machine, sessions }: { machine: Machine; sessions: SessionInfo[] }) {
  if (sessions.length === 0) {
    return (
      <Empty
        icon={SquareTerminal}
        title="No sessions yet"
        text="Start a shell below, or run a program on the computer, as in `pocketty claude`."
      />
    );
  }
  return (
    <ul aria-label="Sessions">
      {sessions.map((session) => (
        <SessionRow key={session.id} machine={machine} session={session} />
      ))}
    </ul>
  );
}

function MachineMenu({ machine }: { machine: Machine }) {
  const confirm = (
    <ConfirmSheet
      title="Forget this computer?"
      text="This browser loses its key, and needs a new code to connect again. The sessions keep running."
      verb="Forget"
      perform={() => releaseMachine(machine).then(() => forgetMachine(machine.id))}
    />
  );
  return (
    <Sheet title={machine.name}>
      <div class="menu">
        <MenuItem icon={Unlink} label="Forget this computer" danger onClick={() => openSheet(confirm)} />
      </div>
    </Sheet>
  );
}
