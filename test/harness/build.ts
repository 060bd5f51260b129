/** Builds pocketty once for a test run, in a folder of its own so that runs and dist/ never collide. */

import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';

export default function build() {
  const root = join(import.meta.dirname, '../..');
  // Under node_modules, from where the build finds its dependencies.
  const out = join(root, 'node_modules/.cache', `pocketty-test-${process.pid}`);
  execFileSync(process.execPath, [join(root, 'scripts/build.js'), out], {
    stdio: 'inherit',
    env: { ...process.env, NODE_ENV: 'production' },
  });
  process.env.POCKETTY_TEST_BUILD = out;
  return () => rmSync(out, { recursive: true, force: true });
}
