/** Builds the commands and the app into one folder: dist/, or the one given as the argument. */

import { chmodSync, existsSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build as bundle } from 'rolldown';
import { build as buildApp } from 'vite';
import manifest from '../package.json' with { type: 'json' };

const root = resolve(import.meta.dirname, '..');
const out = resolve(process.argv[2] ?? join(root, 'dist'));
const entries = { pocketty: 'cli/main.ts', daemon: 'cli/daemon/main.ts', gateway: 'cli/gateway/main.ts' };

rmSync(out, { recursive: true, force: true });
// One bundle for each program, so that a command loads only its own code.
for (const [name, input] of Object.entries(entries)) {
  if (!existsSync(join(root, input))) continue;
  await bundle({
    cwd: root,
    input: { [name]: input },
    platform: 'node',
    external: Object.keys(manifest.dependencies),
    output: { dir: out, format: 'esm', chunkFileNames: `${name}-[name]-[hash].js` },
  });
}
if (existsSync(join(out, 'pocketty.js'))) chmodSync(join(out, 'pocketty.js'), 0o755);
if (existsSync(join(root, 'web/index.html'))) {
  await buildApp({ root: join(root, 'web'), logLevel: 'warn', build: { outDir: join(out, 'web') } });
}
