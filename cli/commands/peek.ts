/** `pocketty peek`: prints a session's screen as plain text. */

import type { Command } from 'commander';
import { plainLine } from '../../protocol/text.ts';
import { withSessions } from './client.ts';
import { examples } from './output/examples.ts';
import { print } from './output/print.ts';
import { wholeNumber } from './values.ts';

export function define(command: Command): void {
  command
    .summary("print a session's screen")
    .description("Print a session's screen as plain text, without disturbing it.")
    .argument('<session>', 'its name, or the start of its id')
    .option('-n, --lines <count>', 'print the last lines of history and screen instead', wholeNumber(1))
    .addHelpText(
      'after',
      examples({
        'pocketty peek claude': 'what it shows now',
        'pocketty peek web --lines 500 | grep -i error': 'search its history',
      }),
    )
    .action(
      withSessions(async (client, session: string, { lines }: { lines?: number }) => {
        const { text } = await client.request('session.read', { session, lines });
        if (text) print(text.replace(/\n$/, '').split('\n').map(plainButIndented).join('\n'));
      }),
    );
}

const plainButIndented = (line: string): string => line.replace(/[^ ].*/s, (rest) => plainLine(rest));
