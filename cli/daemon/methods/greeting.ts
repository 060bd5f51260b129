/** The methods that open a connection. */

import { homedir, hostname } from 'node:os';
import { Failure } from '../../../protocol/failure.ts';
import { PROTOCOL_VERSION } from '../../../protocol/limits.ts';
import { VERSION } from '../../build.ts';
import { isGuest, sees, shownTo } from '../roles.ts';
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
    const { party } = connection;
    const applied = connection.admit(client);
    const home = isGuest(party) ? '' : homedir();
    return {
      protocol,
      version: VERSION,
      machine: { name: hostname().replace(/\.local$/, ''), home, platform: process.platform },
      you: party,
      viewer: connection.viewer.id,
      applied,
      sessions: daemon.sessions.all
        .filter(({ id }) => sees(party, id))
        .map(({ info }) => shownTo(party, info)),
    };
  },
};
