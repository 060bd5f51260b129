/** Draws a terminal with WebGL where that works, and leaves it to xterm.js's DOM renderer where not. */

import type { WebglAddon } from '@xterm/addon-webgl';
import type { Terminal } from '@xterm/xterm';
import type { Dispose } from '../../protocol/emitter.ts';
import { listen } from '../ui/listen.ts';

/** Undefined if it could not be fetched. The two renderers' cells differ, so a terminal waits for it. */
const webgl = await import('@xterm/addon-webgl').catch(() => undefined);

/** `changed` is called when another renderer takes over later. */
export function accelerate(terminal: Terminal, frame: HTMLElement, changed: () => void): Dispose {
  let addon: WebglAddon | undefined;

  // Disposing of the addon frees its context, of which a page gets about 16.
  const stop = (): void => {
    addon?.dispose();
    addon = undefined;
  };
  const start = (): void => {
    try {
      addon = webgl && new webgl.WebglAddon();
      if (addon) terminal.loadAddon(addon);
    } catch {
      stop();
    }
  };

  start();
  const stops = [
    // The addon's own event comes after three seconds of blank screen.
    listen(
      frame,
      'webglcontextlost',
      () => {
        stop();
        changed();
      },
      { capture: true },
    ),
    // Phones take contexts from pages in the background, and have them to spare again on return.
    listen(document, 'visibilitychange', () => {
      if (document.hidden || addon) return;
      start();
      changed();
    }),
    stop,
  ];
  return () => {
    for (const dispose of stops) dispose();
  };
}
