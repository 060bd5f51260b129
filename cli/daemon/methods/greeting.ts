/** The methods that open a connection. */

import { homedir, hostname } from 'node:os';
import { Failure } from '../../../protocol/failure.ts';
import { PROTOCOL_VERSION } from '../../../protocol/limits.ts';
import { VERSION } from '../../build.ts';
import type { Handlers } from './handlers.ts';

export const greetingHandlers: Handlers<'identify' | 'hello'> = {
  identify(party, { connection }) {
    connection.party = party;
    return {};
  },

  hello({ protocol, client }, { daemon, connection }) {
    if (protocol !== PROTOCOL_VERSION) {
      throw new Failure(
        'version',
        `The daemon (pocketty ${VERSION}) speaks protocol ${PROTOCOL_VERSION}, not ${protocol}. Upgrade the older end.`,
      );
    }
    return {
      protocol,
      version: VERSION,
      machine: { name: hostname().replace(/\.local$/, ''), home: homedir(), platform: process.platform },
      you: connection.party,
      applied: connection.admit(client),
      sessions: daemon.sessions.all.map((session) => session.info),
    };
  },
};
