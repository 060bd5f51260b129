/** The user's own terminal: a real PTY under a headless xterm, in which `pocketty` runs. */

import { closeSync, constants, openSync } from 'node:fs';
import headless from '@xterm/headless';
import { spawn } from 'node-pty';
import { onTestFinished, vi } from 'vitest';
import { built } from './machine.ts';
import { textOf } from './viewer.ts';

const WAIT = { timeout: 30_000, interval: 20 };

export class UserTerminal {
  /** All that the program wrote, escape sequences included. */
  output = '';
  /** Set once the program has exited and the screen shows all that it wrote. */
  exitCode = undefined;

  /** `colors` are what it answers when asked for its own, as `rrrr/gggg/bbbb`. Without them it is silent. */
  constructor(file, args, { cols = 80, rows = 24, cwd, env, colors }) {
    this.xterm = new headless.Terminal({ cols, rows, allowProposedApi: true });
    this.pty = spawn(file, args, { name: 'xterm-256color', cols, rows, cwd, env });
    // Without this, node-pty loses the last output on Linux.
    const slave = openSync(this.pty.ptsName, constants.O_RDWR | constants.O_NOCTTY);
    this.pty.onData((text) => {
      this.output += text;
      this.xterm.write(text);
    });
    this.xterm.onData((reply) => this.type(reply));
    for (const [code, color] of colors
      ? [
          [10, colors.foreground],
          [11, colors.background],
        ]
      : []) {
      this.xterm.parser.registerOscHandler(code, (text) => {
        if (text === '?') this.type(`\x1b]${code};rgb:${color}\x1b\\`);
        return true;
      });
    }
    this.running = true;
    const ended = new Promise((resolve) => this.pty.onExit(resolve)).then(({ exitCode, signal }) => {
      this.running = false;
      closeSync(slave);
      this.xterm.write('', () => {
        this.exitCode = signal ? 128 + signal : exitCode;
      });
    });
    onTestFinished(() => {
      if (this.running) this.pty.kill('SIGKILL');
      return ended;
    });
  }

  type(text) {
    if (this.running) this.pty.write(text);
  }

  resize(cols, rows) {
    this.xterm.resize(cols, rows);
    this.pty.resize(cols, rows);
  }

  /** What is in view, as plain text. */
  screen() {
    const lines = textOf(this.xterm).split('\n');
    return lines.slice(this.xterm.buffer.active.baseY).join('\n');
  }

  /** The same with the history above it. */
  text() {
    return textOf(this.xterm);
  }

  /** Waits until the screen shows a string or matches a pattern. Resolves with the match. */
  shows(wanted) {
    return vi.waitFor(() => {
      const screen = this.screen();
      const match = typeof wanted === 'string' ? screen.includes(wanted) && [wanted] : wanted.exec(screen);
      if (!match) throw new Error(`The terminal does not show ${wanted}:\n${screen}`);
      return match;
    }, WAIT);
  }

  /** Waits for the program to exit. Resolves with its code. */
  exited() {
    return vi.waitFor(() => {
      if (this.exitCode === undefined) throw new Error(`The program is still running:\n${this.screen()}`);
      return this.exitCode;
    }, WAIT);
  }
}

/** Runs `pocketty` with these arguments in a terminal on `machine`. */
export const openTerminal = (machine, args = [], options = {}) =>
  new UserTerminal(process.execPath, [built('pocketty.cjs'), ...args], {
    cwd: machine.userHome,
    ...options,
    env: { ...machine.env, ...options.env },
  });
