/** Opens the embedded relay's port, and knows the URL at which devices reach it. */

import { networkInterfaces } from 'node:os';
import * as z from 'zod/mini';
import { Failure } from '../../protocol/failure.ts';
import { Reach } from '../../protocol/messages.ts';
import type { RelayServer } from '../../relay/server.ts';
import { StoredFile } from '../stored-file.ts';
import { lanAddress } from './lan-address.ts';

const DEFAULT_PORT = 7787;
/** How many ports are tried, from the default up. */
const PORT_RANGE = 100;
const LOOPBACK = '127.0.0.1';
/** On the local network, every address: the computer's own may change while the gateway runs. */
const BIND = { local: LOOPBACK, lan: '0.0.0.0' };

/** A browser ties what it stores to the URL, so a device stays paired only while the port stays the same. */
const file = new StoredFile('reach.json', 1, z.required(Reach));

export interface Listening extends Required<Reach> {
  /** The port used last, if another program has taken it. */
  lostPort?: number;
}

export async function listen(server: RelayServer, asked: Reach | undefined): Promise<Listening> {
  const last = file.read();
  const way = asked?.way ?? last?.way ?? 'lan';
  const explicit = asked?.port;
  const defaults = Array.from({ length: PORT_RANGE }, (_, index) => DEFAULT_PORT + index);
  const choices = explicit === undefined ? [...(last ? [last.port] : []), ...defaults] : [explicit];
  let cause = '';
  for (const choice of choices) {
    const port = await server.listen(BIND[way], choice).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'EADDRINUSE' && error.code !== 'EACCES') throw error;
      cause = error.code === 'EACCES' ? 'is not open to this user' : 'is in use by another program';
    });
    if (port === undefined) continue;
    if (way !== last?.way || port !== last.port) file.write({ way, port });
    return { way, port, lostPort: explicit === undefined && port !== last?.port ? last?.port : undefined };
  }
  const which =
    explicit === undefined ? `Every port from ${DEFAULT_PORT} to ${defaults.at(-1)}` : `Port ${explicit}`;
  throw new Failure(
    'port-busy',
    `${which} ${cause}. Choose another with --port, or any free one with --port 0.`,
  );
}

/** The app's URL as things stand now, and what may keep a device from it. */
export function locate({ way, port, lostPort }: Listening): { url: string; problem: string | null } {
  const address = way === 'lan' ? lanAddress(networkInterfaces()) : LOOPBACK;
  const url = `http://${address ?? LOOPBACK}:${port}/`;
  if (!address) {
    return {
      url,
      problem: "This computer has no address that a phone can reach. Connect it to the phone's Wi-Fi.",
    };
  }
  if (lostPort === undefined) return { url, problem: null };
  return {
    url,
    problem: `Another program took port ${lostPort}, where devices paired earlier look. Pair them again, or free it and run \`pocketty start --port ${lostPort}\`.`,
  };
}
