/** The methods that start, read, change and close sessions. */

import { Failure } from '../../../protocol/failure.ts';
import type { Method } from '../../../protocol/messages.ts';
import { audit } from '../../audit/audit.ts';
import { auditSession } from '../audit/session.ts';
import { rememberFolder } from '../launch/folders.ts';
import type { Handlers } from './handlers.ts';

export const sessionHandlers: Handlers<Extract<Method, `session.${string}`>> = {
  'session.create'(request, { daemon, connection }) {
    const session = daemon.sessions.create(request);
    auditSession(session, connection.party, request);
    const { info } = session;
    try {
      rememberFolder(info.cwd);
    } catch (thrown) {
      // The session runs all the same.
      daemon.log(Failure.from(thrown).message);
    }
    return info;
  },

  'session.get': ({ session }, { daemon }) => daemon.sessions.find(session).info,

  'session.read': ({ session, lines }, { daemon }) => ({
    text: daemon.sessions.find(session).display.screen.text(lines),
  }),

  'session.rename'({ session, name }, { daemon: { sessions }, connection }) {
    const found = sessions.find(session);
    sessions.rename(found, name);
    audit('session.renamed', { who: connection.party, session: found.id, name: found.name });
    return found.info;
  },

  'session.mute'({ session, muted }, { daemon }) {
    const found = daemon.sessions.find(session);
    found.mute(muted);
    return found.info;
  },

  'session.lock'({ session, viewer }, { daemon, connection }) {
    const found = daemon.sessions.find(session);
    found.turns.lock(viewer ?? connection.viewer.id);
    audit('session.locked', { who: connection.party, session: found.id, holder: found.info.lock?.name });
    return found.info;
  },

  'session.unlock'({ session }, { daemon, connection }) {
    const found = daemon.sessions.find(session);
    if (found.info.lock) audit('session.unlocked', { who: connection.party, session: found.id });
    found.turns.unlock();
    return found.info;
  },

  async 'session.close'({ session }, { daemon: { sessions }, connection }) {
    const found = sessions.find(session);
    audit('session.closed', { who: connection.party, session: found.id, name: found.name });
    await sessions.close(found);
    return {};
  },
};
