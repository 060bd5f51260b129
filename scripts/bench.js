/** `npm run bench`: installs what the benchmark needs, runs it, and prints it. Arguments pick files. */

import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureDependencies, step } from './project.js';
import { ensureSystemPackages, SLOW_LINK_PACKAGES } from './system-packages.js';

ensureDependencies();
// Only root on Linux can make the slow link.
ensureSystemPackages(process.platform === 'linux' && process.getuid() === 0 ? SLOW_LINK_PACKAGES : {});
const folder = mkdtempSync(join(tmpdir(), 'pocketty-bench-'));
const results = join(folder, 'results');
const args = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'scripts/bench/vitest.config.js'];
const ran = step(process.execPath, [...args, ...process.argv.slice(2)], {
  env: { ...process.env, POCKETTY_BENCH_RESULTS: results },
});
console.log(`\nNode ${process.versions.node}, ${cpus().length} x ${cpus()[0].model}\n`);
if (existsSync(results)) console.log(readFileSync(results, 'utf8'));
rmSync(folder, { recursive: true });
process.exitCode = ran ? 0 : 1;
