/** One session, filling the screen: its terminal, with the key bar beneath. */

import './session.css';
import { useSignal } from '@preact/signals';
import { SquareX } from 'lucide-preact';
import { AnswerChip, InboxButton } from '../inbox/buttons.tsx';
import type { Machine } from '../state/machine.ts';
import { back } from '../state/route.ts';
import { KeyBar } from '../terminal/key-bar.tsx';
import { Pane } from '../terminal/pane.tsx';
import type { Surface } from '../terminal/surface.ts';
import { BackButton, Empty } from '../ui/controls.tsx';
import { MachineProblem } from './machine-problem.tsx';
import { PathBadge } from './path-badge.tsx';
import { closeSession, SessionMenuButton, type SessionProps } from './session-menu.tsx';
import { nameOf } from './session-text.ts';

export function Session({ machine, id }: { machine: Machine; id: string }) {
  const sessions = machine.sessions.value;
  const session = sessions?.find((each) => each.id === id);
  return (
    <main class="screen session">
      <header class="top-bar">
        <BackButton />
        <div class="session-words">
          <h1 class="line">{session ? nameOf(session) : machine.name}</h1>
          {session && <span class="line muted">{machine.name}</span>}
        </div>
        {session && <AnswerChip session={session} />}
        <InboxButton besides={id} />
        <PathBadge machine={machine} />
        {session && <SessionMenuButton machine={machine} session={session} />}
      </header>
      {session ? (
        <Live machine={machine} session={session} />
      ) : sessions ? (
        <Gone />
      ) : (
        <MachineProblem machine={machine} />
      )}
    </main>
  );
}

function Live({ machine, session }: SessionProps) {
  const surface = useSignal<Surface>();
  return (
    <>
      <Pane machine={machine} session={session} surface={surface} />
      {session.state === 'exited' ? (
        <footer class="exit-bar">
          <span role="status">Exited with code {session.exitCode}</span>
          <button type="button" class="button" onClick={() => closeSession({ machine, session })}>
            Close session
          </button>
        </footer>
      ) : (
        <KeyBar keyboard={surface.value?.keyboard} />
      )}
    </>
  );
}

function Gone() {
  return (
    <Empty icon={SquareX} title="This session is closed" text="It is no longer on the computer.">
      <button type="button" class="button primary" onClick={back}>
        See all sessions
      </button>
    </Empty>
  );
}
