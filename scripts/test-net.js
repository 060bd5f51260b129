/** `npm run test:net`: tests the paths behind NATs, in network namespaces. Arguments go to vitest. */

import { spawnSync } from 'node:child_process';
import { ensureDependencies, say, step } from './project.js';
import { ensureSystemPackages, NAT_PACKAGES } from './system-packages.js';

if (spawnSync('unshare', ['-n', 'true']).status !== 0) {
  say('Skipping the tests behind NATs: network namespaces need Linux and root.');
  process.exit(0);
}
ensureDependencies();
ensureSystemPackages(NAT_PACKAGES);
const args = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/net/vitest.config.js'];
process.exitCode = step(process.execPath, [...args, ...process.argv.slice(2)], { stdio: 'inherit' }) ? 0 : 1;
