/** Plays a recording on an xterm.js terminal that is joined to nothing, scaled to its frame. */

import '@xterm/xterm/css/xterm.css';
import { signal } from '@preact/signals';
import { Terminal } from '@xterm/xterm';
import { Mirror, terminalOptions } from '../../protocol/screen/mirror.ts';
import { palette } from '../terminal/palette.ts';
import { Playback } from './playback.ts';

const FONT_PX = 14;
const RESET_COLORS = '\x1b]104\x07\x1b]110\x07\x1b]111\x07\x1b]112\x07';
/** A longer gap between frames means that the page was hidden, which counts as a pause. */
const MAX_FRAME_MS = 250;

export class Projector {
  /** In seconds. */
  readonly time = signal(0);
  readonly playing = signal(true);
  readonly speed = signal(1);
  /** The text has its usual size, and the frame pans. */
  readonly zoomed = signal(false);
  readonly duration: number;

  private readonly terminal: Terminal;
  private readonly playback: Playback;
  private readonly observer = new ResizeObserver(() => this.fit());
  private request: number | undefined;

  /** `sheet` is inside `frame`, and inert: no key, tap or link reaches the terminal. */
  constructor(
    cast: string,
    private readonly frame: HTMLElement,
    private readonly sheet: HTMLElement,
  ) {
    const terminal = new Terminal({
      ...terminalOptions,
      disableStdin: true,
      fontFamily: getComputedStyle(frame).fontFamily,
      fontSize: FONT_PX,
      scrollback: 0,
      showCursorImmediately: true,
      theme: palette.value,
    });
    const mirror = new Mirror(terminal);
    this.terminal = terminal;
    this.playback = new Playback(cast, {
      reset() {
        terminal.reset();
        mirror.output(RESET_COLORS);
      },
      resize: (size) => mirror.resize(size),
      output: (text) => mirror.output(text),
    });
    this.duration = this.playback.duration;
    terminal.open(sheet);
    frame.style.background = palette.value.background;
    this.observer.observe(frame);
    this.observer.observe(sheet);
    this.run();
  }

  toggle(): void {
    this.playing.value = !this.playing.value;
    this.seek(this.playing.value && this.time.value >= this.duration ? 0 : this.time.value);
  }

  seek(time: number): void {
    this.time.value = time;
    this.run();
  }

  toggleZoom(): void {
    this.zoomed.value = !this.zoomed.value;
    this.fit();
  }

  dispose(): void {
    if (this.request) cancelAnimationFrame(this.request);
    this.observer.disconnect();
    this.terminal.dispose();
  }

  /** `since` is when the last frame was drawn, if time has been running since. */
  private run(since?: number): void {
    this.request ??= requestAnimationFrame((now) => {
      this.request = undefined;
      const { time, playing, speed, duration } = this;
      const passed = playing.value ? Math.min(now - (since ?? now), MAX_FRAME_MS) / 1000 : 0;
      time.value = Math.min(duration, time.value + passed * speed.value);
      if (!this.playback.approach(time.value)) this.run();
      else if (time.value === duration) playing.value = false;
      else if (playing.value) this.run(now);
    });
  }

  private fit(): void {
    const { frame, sheet } = this;
    const fitting = Math.min(frame.clientWidth / sheet.offsetWidth, frame.clientHeight / sheet.offsetHeight);
    sheet.style.scale = String(this.zoomed.value ? 1 : Math.min(1, fitting));
    frame.style.overflow = this.zoomed.value ? 'auto' : 'hidden';
    if (!this.zoomed.value) frame.scrollTo(0, 0);
  }
}
