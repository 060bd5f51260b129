/** The methods that start, read, change and close sessions. */

import { Failure } from '../../../protocol/failure.ts';
import type { Method } from '../../../protocol/messages.ts';
import { rememberFolder } from '../launch/folders.ts';
import type { Handlers } from './handlers.ts';

export const sessionHandlers: Handlers<Extract<Method, `session.${string}`>> = {
  'session.create'(request, { daemon }) {
    const { info } = daemon.sessions.create(request);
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

  'session.rename'({ session, name }, { daemon: { sessions } }) {
    const found = sessions.find(session);
    sessions.rename(found, name);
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
    return found.info;
  },

  'session.unlock'({ session }, { daemon }) {
    const found = daemon.sessions.find(session);
    found.turns.unlock();
    return found.info;
  },

  async 'session.close'({ session }, { daemon: { sessions } }) {
    await sessions.close(sessions.find(session));
    return {};
  },
};
