/** A PTY and the headless parser, and nothing else. Prints how many milliseconds `cat FILE` takes them. */

import headless from '@xterm/headless';
import { spawn } from 'node-pty';

const size = { cols: 120, rows: 40 };
const terminal = new headless.Terminal({ ...size, scrollback: 5000, allowProposedApi: true });
const pty = spawn(
  'sh',
  ['-c', 'read go; cat "$0"; printf "\\033]2;done\\007"; read end', process.argv[2]],
  size,
);
pty.onData((text) => terminal.write(text));
setTimeout(() => {
  const start = performance.now();
  terminal.onTitleChange(() => {
    console.log(performance.now() - start);
    pty.kill();
  });
  pty.write('\r');
}, 100);
