#!/usr/bin/env node
/** The `pocketty` command: runs what the arguments ask for, and turns a failure into a message. */

import { Failure } from '../protocol/failure.ts';
import { complain } from './commands/output/print.ts';
import { buildParser } from './commands/parser.ts';

/** What a shell reports for a program that it cannot find. */
const EXIT_NO_PROGRAM = 127;

// A reader such as `head` may leave once it has seen enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit();
  fail(new Error(`Cannot write the output: ${error.message}`));
});
process.stderr.on('error', () => {});

function fail(thrown: unknown): void {
  const { code, message } = Failure.from(thrown);
  complain(message);
  process.stderr.write('', () => process.exit(code === 'no-program' ? EXIT_NO_PROGRAM : 1));
}

const args = process.argv.slice(2);
buildParser(args)
  .then((parser) => parser.parseAsync(args, { from: 'user' }))
  .catch(fail);
