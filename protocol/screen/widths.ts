/** The character widths that every mirror uses: Unicode 11's. */

import { Unicode11Addon } from '@xterm/addon-unicode11';
import { coreOf, type Xterm } from './internals.ts';

export function useSharedWidths(terminal: Xterm): void {
  terminal.loadAddon(new Unicode11Addon());
  terminal.unicode.activeVersion = '11';
  // The general lookup is a quarter of the time that parsing a log takes, and ASCII needs none of it.
  const { unicodeService } = coreOf(terminal);
  const lookUp = unicodeService.charProperties.bind(unicodeService);
  const narrow = lookUp(0x41, 0);
  unicodeService.charProperties = (codePoint, preceding) =>
    codePoint >= 0x20 && codePoint < 0x7f ? narrow : lookUp(codePoint, preceding);
}
