/** Stands in for an agent's input box: a border, its own cursor, a spinner, and a full, late redraw. */

/** Longer than the daemon waits before it acknowledges a key. */
const ECHO_MS = 70;
const SPIN_MS = 80;
const WIDTH = 30;

let text = '';
let turns = 0;

function draw() {
  const content = text ? `${text}\x1b[7m \x1b[m` : '\x1b[7mA\x1b[0;2msk me\x1b[m';
  const rule = '─'.repeat(WIDTH - 2);
  const rows = [`${'|/-\\'[turns % 4]} Thinking`, `╭${rule}╮`, `│ > ${content}\x1b[${WIDTH}G│`, `╰${rule}╯`];
  process.stdout.write(`\x1b[?25l\x1b[H\x1b[J${rows.join('\n')}\n`);
}

process.stdin.setRawMode(true).setEncoding('utf8');
process.stdin.on('data', (keys) =>
  setTimeout(() => {
    for (const key of keys) text = key === '\x7f' ? text.slice(0, -1) : text + key;
    draw();
  }, ECHO_MS),
);
setInterval(() => {
  turns++;
  draw();
}, SPIN_MS);
