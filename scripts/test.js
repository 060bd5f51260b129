/** `npm test`: installs what the tests need, then runs them. Arguments go to vitest. */

import { ensureDependencies, step } from './project.js';
import { ensureSystemPackages, tryForOtherBrowsers } from './system-packages.js';

ensureDependencies();
ensureSystemPackages();
tryForOtherBrowsers();
const args = ['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)];
process.exitCode = step(process.execPath, args, { stdio: 'inherit' }) ? 0 : 1;
