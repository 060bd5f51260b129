/** What the build knows: the version, and where it put the other programs. */

import { fileURLToPath } from 'node:url';
import manifest from '../package.json' with { type: 'json' };

export const VERSION: string = manifest.version;

/** The build is flat, so every entry lies beside whichever chunk this code ends up in. */
export const builtPath = (
  name: 'pocketty.js' | 'daemon.js' | 'gateway.js' | 'relay.js' | 'hook.cjs' | 'hook.sh' | 'web',
): string => fileURLToPath(new URL(name, import.meta.url));
