/** `pocketty send`: types into a session. */

import type { Command } from 'commander';
import { Failure } from '../../protocol/failure.ts';
import { withSessions } from './client.ts';
import { examples } from './output/examples.ts';

export function define(command: Command): void {
  command
    .summary('type into a session')
    .description('Type text into a session, exactly as it is given.')
    .argument('<session>', 'its name, or the start of its id')
    .argument('[text]', 'one argument, so quote it; - reads standard input')
    .option('--enter', 'then press Enter')
    // The text may start with a dash, so there are no short flags for it to be taken for.
    .helpOption('--help', 'show this help')
    .allowUnknownOption()
    .addHelpText(
      'after',
      examples({
        "pocketty send claude 'run the tests' --enter": 'give an agent a prompt',
        'pocketty send claude - --enter < prompt.md': 'from a file',
        "pocketty send web $'\\x03'": 'press Ctrl-C',
      }),
    )
    .action(send);
}

const send = withSessions(
  async (client, session: string, text: string | undefined, { enter }: { enter?: boolean }) => {
    if (text === undefined && !enter) {
      throw new Failure('bad-request', 'There is nothing to send. Give some text, or --enter.');
    }
    const { id, name, state, exitCode } = await client.request('session.get', { session });
    if (state === 'exited') {
      throw new Failure(
        'exited',
        `"${name}" has exited with code ${exitCode}, so nothing was sent. \`pocketty peek\` shows its last screen.`,
      );
    }
    const holder = client.lockedOutBy(id);
    if (holder) {
      throw new Failure(
        'locked',
        `Only ${holder.name} may type in "${name}" just now, so nothing was sent. \`pocketty unlock\` ends the lock.`,
      );
    }
    let refusal: Failure | undefined;
    client.on('input.refused', (reason) => {
      refusal ??= Failure.fromData(reason);
    });
    const type = async (data: string | Uint8Array): Promise<void> => {
      client.input(id, data);
      await client.flushed();
      if (refusal) throw refusal;
    };

    if (text === '-') for await (const chunk of process.stdin) await type(chunk);
    else if (text) await type(text);
    // Only after the text has had time to be read: agents take an Enter that comes with it for part of a paste.
    if (enter) await type('\r');
  },
);
