/** Builds the app for any sub-path, with compressed copies that the relay serves as they are. */

import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { defineConfig, type Plugin } from 'vite';
import { VitePWA } from 'vite-plugin-pwa';
import { shell } from './build/shell.ts';
import { symbols } from './build/symbols.ts';

const COMPRESSIBLE = /\.(html|js|css|svg)$/;

const precompress: Plugin = {
  name: 'precompress',
  writeBundle({ dir = '' }) {
    for (const name of readdirSync(dir, { recursive: true, encoding: 'utf8' })) {
      const path = join(dir, name);
      if (!COMPRESSIBLE.test(name) || existsSync(`${path}.br`)) continue;
      const bytes = readFileSync(path);
      writeFileSync(`${path}.br`, brotliCompressSync(bytes));
      writeFileSync(`${path}.gz`, gzipSync(bytes, { level: 9 }));
    }
  },
};

/** Builds worker/sw.ts as one classic script, which every browser takes. */
const serviceWorker = VitePWA({
  strategies: 'injectManifest',
  srcDir: 'worker',
  filename: 'sw.ts',
  injectRegister: false,
  manifest: false,
  injectManifest: {
    injectionPoint: undefined,
    rollupFormat: 'iife',
    buildPlugins: { vite: [shell, precompress] },
  },
  integration: { configureCustomSWViteBuild: (config) => void Object.assign(config, { logLevel: 'warn' }) },
});

export default defineConfig({
  base: './',
  plugins: [symbols, precompress, serviceWorker],
  build: { emptyOutDir: true, assetsInlineLimit: 0 },
});
