import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { pairPhone } from '../harness/browser.ts';
import { execute, startMachine } from '../harness/machine.ts';
import { openTerminal } from '../harness/terminal.ts';
import { stateOf } from '../harness/terminal-state.ts';
import { until } from '../harness/until.ts';
import { watch } from '../harness/viewer.ts';

const SIZE = { cols: 80, rows: 24 };
const NARROW = { cols: 50, rows: 30 };

/** What to type, and what shows once the program has acted on it. A size is a resize. */
const SCRIPTS = {
  vim: [
    ['vim -u NONE -N -c "syntax on | set number mouse=a title" code.c\r', 'value_1 '],
    ['150Gzz', 'value_150 '],
    [':vsplit\r\x04Otyped 漢字 e\u0301\x1b', 'typed 漢字'],
    [NARROW, 'typed 漢字'],
    [':qa!\r', /code\.c\n\$$/],
  ],
  less: [
    ['less -N code.c\r', 'value_1 '],
    ['/value_200\r', 'value_210 '],
    // Only the repaint fills the new rows, and less loses a key that comes together with SIGWINCH.
    [NARROW, /value_200 .*value_227 /s],
    ['G', '(END)'],
    ['q', /code\.c\n\$$/],
  ],
  htop: [
    ['htop -d 100 -p $$\r', 'F10'],
    ['h', 'CPU usage bar'],
    [' ', 'F10'],
    [NARROW, 'F1'],
    ['q', /\$$/],
  ],
  tmux: [
    ['tmux -S tmux.sock -f /dev/null new bash\r', '[0]'],
    ['\x02%', '│'],
    ['seq 500 | tail -n 60\r', '500'],
    [NARROW, '500'],
    ['tmux kill-server\r', /\[.*exited.*\]/],
  ],
};

async function shellWithCode(options = {}) {
  const machine = await startMachine();
  const lines = Array.from({ length: 300 }, (_, n) => `int value_${n} = ${n}; /* 行 ${n} */\n`);
  writeFileSync(join(machine.userHome, 'code.c'), lines.join(''));
  onTestFinished(() => execute('tmux', ['-S', join(machine.userHome, 'tmux.sock'), 'kill-server'], {}));
  const session = await machine.run(undefined, { size: SIZE, ...options });
  const steady = watch(machine.client, session, { fromStart: true, lossless: true, size: SIZE });
  const visible = () => steady.text().split('\n').slice(steady.terminal.buffer.active.baseY).join('\n');
  const act = async (action, shown) => {
    if (typeof action === 'string') steady.type(action);
    else {
      steady.view.prefer({ size: action });
      await until(() => steady.terminal.cols === action.cols);
    }
    await expect.poll(visible).toMatch(shown);
  };
  await act('seq 100\r', /99\n100\n\$$/);
  return { machine, session, steady, act, visible };
}

const same = (viewer, steady) => until(() => expect(stateOf(viewer)).toEqual(stateOf(steady)) ?? true);

test.each(Object.keys(SCRIPTS))(
  'a late viewer of %s sees the same screen, and stays the same',
  async (program) => {
    const { machine, session, steady, act } = await shellWithCode();
    const late = [];
    for (const [action, shown] of SCRIPTS[program]) {
      await act(action, shown);
      late.push(watch(machine.client, session));
      await same(late.at(-1), steady);
    }
    for (const viewer of late) await same(viewer, steady);
    expect(steady.frames).not.toContain('snapshot');
  },
);

test('a late browser has the same cells, modes and history as a viewer that saw everything', async () => {
  const { machine, steady, act } = await shellWithCode({ sizing: 'fixed' });
  await act(...SCRIPTS.vim[0]);
  const phone = await pairPhone(machine);
  const read = ({ buffer, modes }) => ({
    modes,
    buffers: [buffer.normal, buffer.alternate].map((each) => ({
      cursor: [each.cursorX, each.cursorY],
      lines: Array.from({ length: each.length }, (_, y) =>
        Array.from({ length: 80 }, (_, x) => each.getLine(y).getCell(x))
          .map((cell) => `${cell.getChars()}:${cell.fg}:${cell.bg}`)
          .join(),
      ),
    })),
  });
  const alike = () =>
    until(async () => expect(await phone.terminal(read)).toEqual(read(steady.terminal)) ?? true);
  await alike();
  await act(...SCRIPTS.vim[4]);
  await alike();
});

test('a terminal attached late to vim shows it, and the shell behind it afterwards', async () => {
  const { machine, session, act, visible } = await shellWithCode({ sizing: 'fixed' });
  await act(...SCRIPTS.vim[0]);
  const terminal = openTerminal(machine, ['attach', session.id]);
  const trimmed = (text) => text.replace(/ +$/gm, '');
  for (const step of [1, 2, 4]) {
    await act(...SCRIPTS.vim[step]);
    await until(() => expect(trimmed(terminal.screen())).toBe(trimmed(visible())) ?? true);
  }
});
