/** An xterm.js terminal in a frame, showing one session and typing into it. */

import '@xterm/xterm/css/xterm.css';
import { signal } from '@preact/signals';
import { Terminal } from '@xterm/xterm';
import { systemClock, Timer } from '../../protocol/clock.ts';
import { type Dispose, Emitter } from '../../protocol/emitter.ts';
import type { Size } from '../../protocol/messages.ts';
import { Mirror, terminalOptions } from '../../protocol/screen/mirror.ts';
import type { Machine } from '../state/machine.ts';
import { isLooking, onLookingChange, onShowingChange } from '../state/presence.ts';
import { Attachment } from './attachment.ts';
import { adoptFont } from './font.ts';
import { sameSize } from './geometry.ts';
import { Keyboard } from './keyboard.ts';
import { colorsOf, palette } from './palette.ts';
import { Panner } from './panner.ts';
import { Prediction } from './prediction/prediction.ts';
import { accelerate } from './renderer.ts';
import { FONT_PX, Sizer } from './sizer.ts';

/** Agents reprint their whole screen on each resize, so a rotation or a drag must come to rest first. */
const SETTLE_MS = 200;
/** Keeps colours that were chosen for the other theme readable, and dim text dim. */
const LEAST_CONTRAST = 3;
/** What the terminal says of the focus and the mouse. Unlike keys, it is worthless later. */
const REPORT = /^\x1b\[([IO]$|[<M])/;

export class Surface {
  readonly keyboard: Keyboard;
  /** The session has another size than would fit here. */
  readonly misfit = signal(false);
  readonly swiped = new Emitter<'left' | 'right'>();

  private readonly terminal: Terminal;
  private readonly sizer: Sizer;
  private readonly panner: Panner;
  private readonly prediction: Prediction;
  private readonly view: Attachment;
  private readonly settling = new Timer(systemClock, () => this.measure());
  private readonly stops: Dispose[] = [];
  private wish: Size;

  constructor(
    frame: HTMLElement,
    private readonly machine: Machine,
    session: string,
  ) {
    const terminal = new Terminal({
      ...terminalOptions,
      fontFamily: getComputedStyle(frame).fontFamily,
      fontSize: FONT_PX,
      minimumContrastRatio: LEAST_CONTRAST,
      showCursorImmediately: true,
      theme: palette.value,
    });
    this.terminal = terminal;
    terminal.open(frame);
    // WebGL leaves no text in the page, so this is where tests and the browser's console can read it.
    Object.assign(frame, { terminal });
    this.stops.push(accelerate(terminal, frame, session, () => this.settling.restart(SETTLE_MS)));
    this.stops.push(adoptFont(terminal, () => this.settling.restart(SETTLE_MS)));

    this.sizer = new Sizer(terminal, frame);
    this.panner = new Panner(terminal, frame, () => this.prediction.column);
    this.keyboard = new Keyboard(terminal, (data) => this.send(data));
    this.wish = this.sizer.measure();
    const mirror = new Mirror(terminal);
    this.prediction = new Prediction(terminal, mirror, machine);
    this.view = new Attachment(machine.client, session, {
      sink: mirror,
      size: this.wish,
      colors: colorsOf(palette.value),
      looking: isLooking(),
    });

    terminal.onRender(() => this.drawn());
    terminal.onResize(() => this.sizer.scale());
    const observer = new ResizeObserver(() => {
      this.panner.follow();
      this.settling.restart(SETTLE_MS);
    });
    observer.observe(frame);
    this.stops.push(
      () => observer.disconnect(),
      onLookingChange((looking) => this.view.look(looking)),
      onShowingChange(session, (showing) => {
        this.wish = this.sizer.measure();
        this.view.show(showing, this.wish);
        this.drawn();
      }),
      palette.subscribe((theme) => {
        if (theme === terminal.options.theme) return;
        terminal.options.theme = theme;
        this.view.prefer({ colors: colorsOf(theme) });
      }),
    );
  }

  /** Takes over the session's size. */
  fit(): void {
    this.view.fit();
    this.panner.follow();
  }

  dispose(): void {
    this.settling.stop();
    this.view.close();
    this.panner.dispose();
    this.prediction.dispose();
    for (const stop of this.stops) stop();
    this.terminal.dispose();
  }

  private send(data: string | Uint8Array): void {
    const report = typeof data !== 'string' || REPORT.test(data);
    if (report && this.machine.client.status.phase !== 'online') return;
    if (!report) this.view.engage();
    this.prediction.typed(data, this.view.input(data));
    if (!report) this.panner.follow();
  }

  private measure(): void {
    const size = this.sizer.measure();
    if (!sameSize(size, this.wish)) this.view.prefer({ size });
    this.wish = size;
    this.drawn();
  }

  private drawn(): void {
    this.misfit.value = !sameSize(this.wish, this.terminal);
    this.panner.update();
  }
}
