/** `pocketty start`: starts the daemon and lets devices reach it. */

import type { Command } from 'commander';
import { runDaemonHere } from '../launch.ts';
import { withDaemon } from './client.ts';
import { examples } from './output/examples.ts';
import { print, styles } from './output/print.ts';
import { addReachFlags, banner, type ReachFlags, serve } from './reach.ts';

export function define(command: Command): void {
  addReachFlags(command)
    .summary('start in the background, or change how devices reach it')
    .description(
      'Start pocketty, and return once devices can reach it. With no flag it serves the way it did last. Changing the way keeps every session running.',
    )
    .option('--foreground', 'be the daemon, until stopped')
    .addHelpText(
      'after',
      examples({
        'pocketty start --lan': 'for phones on the same Wi-Fi',
        'pocketty start --local --port 0': 'for this computer only, on any free port',
        'pocketty start --foreground': 'under a service manager',
      }),
    )
    .action(async (flags: ReachFlags & { foreground?: boolean }) => {
      if (flags.foreground) await runDaemonHere();
      await start(flags);
    });
}

const start = withDaemon(async (client, flags: ReachFlags) => {
  const status = await serve(client, flags);
  print(
    ...banner(status),
    '',
    `  ${styles().cyan(status.url ?? '')}`,
    '',
    'Add a device with `pocketty pair`.',
  );
});
