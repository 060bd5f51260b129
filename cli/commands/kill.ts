/** `pocketty kill`: ends sessions and dismisses them. */

import type { Command } from 'commander';
import { withSessions } from './client.ts';
import { remarkOnKeptWorktrees } from './kept-worktrees.ts';
import { addOnFlag } from './on-flag.ts';
import { examples } from './output/examples.ts';

export function define(command: Command): void {
  addOnFlag(command)
    .summary('end a session, and dismiss it')
    .description("End a session's program if it still runs, and dismiss the session with its history.")
    .argument('<session...>', 'its name, or the start of its id')
    .addHelpText(
      'after',
      examples({ 'pocketty kill web': 'one by name', 'pocketty kill 3fa9 c07e': 'several by id' }),
    )
    .action(
      withSessions(async (client, names: string[]) => {
        // All are found before any is ended, so that a slip costs nothing.
        const found = await Promise.all(names.map((session) => client.request('session.get', { session })));
        const ids = [...new Set(found.map(({ id }) => id))];
        await Promise.all(ids.map((session) => client.request('session.close', { session })));
        await remarkOnKeptWorktrees(client, found);
      }),
    );
}
