import headless from '@xterm/headless';
import { describe, expect, test } from 'vitest';
import { Mirror, terminalOptions } from '../../../protocol/screen/mirror.ts';
import { FakeClock } from '../../../test/harness/clock.ts';
import { FAST_RTT_MS, LATE_ECHO_MS, Predictor, SLOW_RTT_MS } from './predictor.ts';
import { screenOf } from './screen.ts';

const [BACKSPACE, LEFT, RIGHT] = ['\x7f', '\x1b[D', '\x1b[C'];

/** A viewer on a slow link, with the test as the program. */
function viewer(output = '$ ') {
  const terminal = new headless.Terminal({ ...terminalOptions, cols: 30, rows: 6 });
  const mirror = new Mirror(terminal);
  const clock = new FakeClock();
  const predictor = new Predictor(screenOf(terminal), clock);
  mirror.changed.on(() => predictor.screenChanged());
  predictor.measured(150);
  mirror.output(output);
  let seq = 0;
  const self = {
    predictor,
    clock,
    print: (text) => mirror.output(text),
    press: (...keys) => keys.forEach((key) => void predictor.typed(key, ++seq)),
    type: (text) => self.press(...text),
    acknowledge: (behind = 0) => predictor.applied(seq - behind),
    /** Types, and has it echoed and acknowledged. */
    echoed(text, echo = text) {
      self.type(text);
      self.print(echo);
      self.acknowledge();
      return self;
    },
    /** The predicted row, with `|` before the caret. */
    get shown() {
      const line = predictor.guess?.predicted;
      return line?.cells
        .map(({ text }, x) => (x === line.caret ? `|${text}` : text))
        .join('')
        .trimEnd();
    },
  };
  return self;
}

describe('at a prompt', () => {
  test('keys show once one has been echoed, and give way to their echo', () => {
    const v = viewer();
    v.type('ec');
    expect(v.shown).toBeUndefined();
    v.print('e');
    v.type('ho 日');
    expect(v.shown).toBe('$ echo 日|');
    v.print('cho 日');
    expect(v.shown).toBeUndefined();
  });

  test('editing in mid-line shifts the rest, but not a right prompt', () => {
    const v = viewer('\x1b[26G12:00\r$ ').echoed('a日 c');
    v.press(LEFT, LEFT, LEFT, 'b');
    expect(v.shown).toBe('$ ab|日 c                 12:00');
    v.press(RIGHT, BACKSPACE);
    expect(v.shown).toBe('$ ab| c                   12:00');
  });

  test.each([BACKSPACE, LEFT])('%j stops at the prompt', (key) => {
    const v = viewer().echoed('a');
    v.press(key, key, key);
    expect(v.shown).toMatch(/^\$ \|a?$/);
  });

  test.each(['2', '90', '38;5;240', '38;2;85;85;85'])('a suggestion in style %s is typed over', (style) => {
    const v = viewer().echoed('g', `g\x1b[${style}mit log\x1b[m\x1b[6D`);
    v.type('i');
    expect(v.shown).toBe('$ gi|t log');
    v.type('f');
    expect(v.shown).toBe('$ gif|');
  });

  test('nothing is guessed past the end of the row, and guesses resume on the next', () => {
    const v = viewer().echoed('a'.repeat(26));
    v.type('bcd');
    expect(v.shown).toMatch(/ab\|$/);
    v.print('bcd');
    v.echoed('e').type('f');
    expect(v.shown).toBe('def|');
  });

  test('guesses resume on a row that the shell wrapped by hand', () => {
    const v = viewer().echoed('a'.repeat(27)).echoed('b', 'b\r\n');
    v.clock.advance(LATE_ECHO_MS);
    v.echoed('c').type('d');
    expect(v.shown).toBe('cd|');
  });

  test('a wrong guess goes as soon as the screen disagrees', () => {
    const v = viewer().echoed('a');
    v.type('bc');
    v.print('B');
    expect(v.shown).toBeUndefined();
  });

  test('a key with no echo is taken back, and so is the trust', () => {
    const v = viewer().echoed('a').echoed('b', '');
    v.clock.advance(LATE_ECHO_MS);
    v.type('c');
    expect(v.shown).toBeUndefined();
  });

  test('keys that cancel out need no echo', () => {
    const v = viewer().echoed('a').echoed(`b${BACKSPACE}`, '');
    v.clock.advance(LATE_ECHO_MS);
    v.type('c');
    expect(v.shown).toBe('$ ac|');
  });

  test('only a slow link shows guesses, and one near the limit does not flap', () => {
    const v = viewer().echoed('a');
    v.type('b');
    const shown = [FAST_RTT_MS + 1, FAST_RTT_MS, SLOW_RTT_MS - 1, SLOW_RTT_MS].map((rttMs) => {
      v.predictor.measured(rttMs);
      return v.shown;
    });
    expect(shown).toEqual(['$ ab|', undefined, undefined, '$ ab|']);
  });

  test('a reconnection drops every guess', () => {
    const v = viewer().echoed('a');
    v.type('b');
    v.predictor.reset();
    expect(v.shown).toBeUndefined();
  });
});

describe('a password never shows', () => {
  test.each(['\r', '\x03', '\t', '\x1b', '\x1b[A', 'pasted', new Uint8Array(1)])('after %j', (key) => {
    const v = viewer().echoed('sudo ls');
    v.press(key, ...'hunter');
    expect(v.shown).toBeUndefined();
  });

  test.each(['*', 'x', '•', ' '])('at a prompt that echoes %j, even if it starts with that', (mask) => {
    const v = viewer('Password: ').echoed(mask);
    v.type('hunter');
    expect(v.shown).toBeUndefined();
  });

  test.each(['\r', '\x1bOM', '\x1b[13u', '\x0f'])(
    'when the end of a command sent by %j is echoed late, and looks like its start',
    (enter) => {
      const v = viewer().echoed('sudo l');
      v.press('s', enter);
      expect(v.shown).toBe('$ sudo ls|');
      v.acknowledge();
      v.clock.advance(LATE_ECHO_MS);
      v.type('secret');
      v.print('s');
      expect(v.shown).toBeUndefined();
    },
  );

  test('when the kernel echoes its start, typed ahead of the prompt', () => {
    const v = viewer().echoed('sudo ls').echoed('\r', '\r\n').echoed('h').echoed('u');
    v.type('nter');
    expect(v.shown).toBeUndefined();
  });

  test('when a prompt moves on by itself, and keys are hidden on the same row', () => {
    const v = viewer('User: ').echoed('bob');
    v.print(' Password: ');
    v.type('hunter');
    expect(v.shown).toBeUndefined();
  });

  test('when the kernel echoes its start below a line that fills the row', () => {
    const v = viewer()
      .echoed('a'.repeat(27))
      .echoed('\r', `\r\n${'='.repeat(30)}\r\n`)
      .echoed('h')
      .echoed('u');
    v.type('nter');
    expect(v.shown).toBeUndefined();
  });

  test('when another viewer pressed Enter', () => {
    const v = viewer().echoed('sudo ls');
    v.print('\r\nPassword: ');
    v.type('hun');
    expect(v.shown).toBeUndefined();
    v.clock.advance(LATE_ECHO_MS);
    expect(v.shown).toBeUndefined();
  });

  test('when this client sent Enter by another way', () => {
    const v = viewer().echoed('su');
    v.predictor.typed('h', 4);
    expect(v.shown).toBeUndefined();
  });

  test("nor do vim's motions, over a cell that already held the key", () => {
    const v = viewer('\x1b[?1049hhello\x1b[3G').echoed('l', RIGHT);
    v.type('dd');
    expect(v.shown).toBeUndefined();
  });
});

describe('in an input box that draws its own cursor', () => {
  const box = (text, rest = '\x1b[7m \x1b[m') =>
    `\x1b[?25l\x1b[2H\x1b[J╭${'─'.repeat(14)}╮\r\n│ > ${text}${rest}\x1b[16G│\r\n\x1b[7m menu \x1b[m`;

  test('the border stays put, through a spinner, a late echo and a redraw in pieces', () => {
    const v = viewer(box('')).echoed('h', box('h'));
    v.echoed('ey', '\x1b[H⠋');
    v.clock.advance(LATE_ECHO_MS - 1);
    expect(v.shown).toBe('│ > hey|        │');
    v.print(box('he').slice(0, 20));
    v.print(box('he').slice(20));
    expect(v.shown).toBe('│ > hey|        │');
  });

  test('a placeholder is not pushed along', () => {
    const empty = box('', '\x1b[7mA\x1b[0;2msk me\x1b[m');
    const v = viewer(empty).echoed('h', box('h')).echoed(BACKSPACE, empty);
    v.type('o');
    expect(v.shown).toBe('│ > o|          │');
  });
});
