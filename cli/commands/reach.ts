/** The ways that devices reach this computer: the flags that choose one, and how each is described. */

import { type Command, Option } from 'commander';
import type { Client } from '../../protocol/client/client.ts';
import type { Status } from '../../protocol/messages.ts';
import { plainLine } from '../../protocol/text.ts';
import { styles } from './output/print.ts';
import { wholeNumber } from './values.ts';

const MAX_PORT = 65_535;

const WAYS: Record<string, { where: string; further: string }> = {
  local: { where: 'this computer only', further: 'To reach it from a phone: pocketty start --lan' },
  lan: {
    where: 'the local network',
    further: 'Use the same Wi-Fi. From further away, reach this port through a VPN.',
  },
};

export interface ReachFlags {
  local?: boolean;
  lan?: boolean;
  port?: number;
}

export const addReachFlags = (command: Command): Command =>
  command
    .addOption(new Option('--local', 'serve this computer only').conflicts('lan'))
    .option('--lan', 'serve the local network')
    .option('--port <number>', 'listen on this port; 0 picks a free one', wholeNumber(0, MAX_PORT));

export const choosesReach = ({ local, lan, port }: ReachFlags): boolean =>
  Boolean(local || lan || port !== undefined);

/** Resolves once devices can connect. What the flags leave open stays as it was last time. */
export function serve(client: Client, flags: ReachFlags): Promise<Status> {
  const way = flags.local ? 'local' : flags.lan ? 'lan' : undefined;
  return client.request('daemon.serve', choosesReach(flags) ? { reach: { way, port: flags.port } } : {});
}

export const whereOf = (way: string): string => WAYS[way]?.where ?? plainLine(way);

/** Says which way is in use, and then what is wrong with it or how to reach further. */
export function banner({ way, problem }: Status, stream: NodeJS.WriteStream = process.stdout): string[] {
  const { bold, dim, yellow } = styles(stream);
  const further = way && WAYS[way]?.further;
  return [
    `${bold('pocketty')} is ${way ? `serving ${whereOf(way)}` : 'not reachable'}.`,
    ...(problem ? [yellow(plainLine(problem))] : further ? [dim(further)] : []),
  ];
}
