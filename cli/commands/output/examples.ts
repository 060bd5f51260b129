/** The examples that end a command's help. */

import { styles } from './print.ts';
import { table } from './table.ts';

/** Takes what each command line does, by command line. For `addHelpText('after', …)`. */
export function examples(lines: Record<string, string>): () => string {
  const { bold, dim } = styles();
  const rows = Object.entries(lines).map(([line, purpose]) => [`  ${line}`, dim(purpose)]);
  return () => ['', bold('Examples:'), ...table(rows)].join('\n');
}
