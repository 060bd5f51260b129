/** One session in the list. */

import { BellOff, Terminal } from 'lucide-preact';
import { go } from '../state/route.ts';
import { SessionMenuButton, type SessionProps } from './session-menu.tsx';
import { nameOf, newsOf, stateOf, summaryOf } from './session-text.ts';

export function SessionRow({ machine, session }: SessionProps) {
  const unsent = machine.held.value.has(session.id);
  const state = unsent ? 'Unsent input' : stateOf(session);
  return (
    <li class="session-row" data-state={unsent ? 'blocked' : session.state}>
      <button
        type="button"
        onClick={() => go({ screen: 'session', machine: machine.id, session: session.id })}
      >
        <span class="session-icon">
          <Terminal size={18} />
        </span>
        <span class="session-words">
          <strong class="line">{nameOf(session)}</strong>
          <span class="line muted">
            {newsOf(session) || summaryOf(session, machine.client.greeting?.machine.home)}
          </span>
        </span>
        {session.muted && <BellOff size={16} class="muted" role="img" aria-label="Muted" />}
        {state && <span class="session-state">{state}</span>}
      </button>
      <SessionMenuButton machine={machine} session={session} />
    </li>
  );
}
