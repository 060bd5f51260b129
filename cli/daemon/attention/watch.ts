/** Watches a terminal for what no program reports: a command starting or ending, and a prompt in silence. */

import { type Clock, Timer } from '../../../protocol/clock.ts';
import { fingerprint, type Glimpse, type Prompt, readPrompt, squash } from './prompt.ts';
import type { Sighting } from './requests.ts';
import type { Tracker } from './tracker.ts';

/** After any output or key, the terminal gets a look this much later. An idle one gets none. */
export const LOOK_MS = 300;
/** A program that has drawn nothing for this long at a prompt is waiting. */
export const SILENCE_MS = 2000;

export interface Terminal {
  glimpse(): Glimpse;
  /** How much has been drawn so far. */
  offset(): number;
  fullScreen(): boolean;
  /** Names the job that the session's shell has in the foreground, if it has one. */
  job(): string | undefined;
  /** Whether the kernel is collecting input into lines, so that a program gets none without Enter. */
  readsLines(): Promise<boolean>;
  write(keys: string): void;
}

export class Watch {
  private readonly looking: Timer;
  private readonly silence: Timer;
  private readonly entering: Timer;
  private job: string | undefined;
  private drewAt = 0;
  private inputs = 0;
  /** The cursor's line ends in what a person typed, which is no prompt, whatever it looks like. */
  private midLine = false;
  /** The line that an answer was typed on, while it may still need Enter. */
  private unentered: { text: string; inputs: number } | undefined;

  constructor(
    private readonly terminal: Terminal,
    private readonly clock: Clock,
    private readonly tracker: Tracker,
    private readonly looked: () => void,
  ) {
    this.looking = new Timer(clock, () => this.look());
    this.silence = new Timer(clock, () => this.lookInSilence());
    this.entering = new Timer(clock, () => void this.enterIfUnread());
  }

  /** This runs for all output, so it only notes the time. */
  drew(): void {
    this.drewAt = this.clock.now();
    this.soon();
    this.silence.start(SILENCE_MS);
  }

  soon(): void {
    this.looking.start(LOOK_MS);
  }

  typed(keys: string): void {
    this.inputs++;
    this.midLine = /[^\x00-\x1f]$/.test(keys) && !keys.startsWith('\x1b');
    this.soon();
  }

  /** An answer to one sighting must never reach another prompt, even one that reads the same. */
  sight(): Sighting {
    const prompt = readPrompt(this.terminal.glimpse());
    if (!prompt) return { identity: '' };
    // A menu's program may animate around it. Any output after a line's prompt may be a new one.
    const offset = prompt.inline ? this.terminal.offset() : 0;
    return {
      prompt,
      identity: JSON.stringify([fingerprint(prompt), offset, this.inputs, this.terminal.job()]),
    };
  }

  /** A spare Enter would accept the next prompt's default, so it is pressed only where it is needed. */
  answer({ title, inline, reply }: Prompt, keys: string, readsLines: boolean): void {
    this.inputs++;
    const needsEnter = inline && keys !== '\r';
    const atOnce = needsEnter && (readsLines || reply);
    this.terminal.write(atOnce ? `${keys}\r` : keys);
    if (!needsEnter || atOnce) return;
    this.unentered = { text: squash(title + keys), inputs: this.inputs };
    this.entering.restart(LOOK_MS);
  }

  dispose(): void {
    this.unentered = undefined;
    for (const timer of [this.looking, this.silence, this.entering]) timer.stop();
  }

  private look(): void {
    const { terminal, tracker } = this;
    const job = terminal.job();
    if (job && !this.job) tracker.commandStarted();
    if (!job && this.job) tracker.commandEnded();
    this.job = job;
    if (terminal.fullScreen()) tracker.commandInUse();
    if (tracker.state === 'blocked' && !readPrompt(terminal.glimpse())) tracker.sawPrompt(undefined);
    this.looked();
  }

  private lookInSilence(): void {
    const rest = this.drewAt + SILENCE_MS - this.clock.now();
    if (rest > 0) {
      this.silence.restart(rest);
      return;
    }
    const prompt = this.tracker.guessing ? readPrompt(this.terminal.glimpse()) : undefined;
    const typedByHand = this.midLine && prompt?.inline;
    if (prompt && !typedByHand) this.tracker.sawPrompt(prompt.title);
    this.looked();
  }

  /** A line editor shows the keys and waits on. A program that wanted one key has moved on. */
  private async enterIfUnread(): Promise<void> {
    const readsLines = await this.terminal.readsLines();
    if (readsLines || this.unentered?.inputs !== this.inputs) return;
    const { lines, cursor = -1 } = this.terminal.glimpse();
    if (squash(lines[cursor] ?? '') === this.unentered.text) this.terminal.write('\r');
  }
}
