/** The methods that start, read, change and close sessions. */

import type { Method } from '../../../protocol/messages.ts';
import type { Handlers } from './handlers.ts';

export const sessionHandlers: Handlers<Extract<Method, `session.${string}`>> = {
  'session.create': (request, { daemon }) => daemon.sessions.create(request).info,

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

  async 'session.close'({ session }, { daemon: { sessions } }) {
    await sessions.close(sessions.find(session));
    return {};
  },
};
