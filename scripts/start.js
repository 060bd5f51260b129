/** `npm start`: installs and builds if need be, then becomes `pocketty`, with the same arguments. */

import { delimiter, sep } from 'node:path';
import { ensureBuild } from './project.js';

/** What npm adds for its scripts. Sessions would inherit it, and it misleads nvm and any npm run in them. */
const FROM_NPM = /^(npm_.*|INIT_CWD|NODE|COLOR)$/;
const LAST_NPM_FOLDER = `${sep}node-gyp-bin`;

ensureBuild();

const { env } = process;
if (env.npm_lifecycle_event) {
  process.chdir(env.INIT_CWD ?? '.');
  const path = (env.PATH ?? '').split(delimiter);
  env.PATH = path.slice(path.findIndex((folder) => folder.endsWith(LAST_NPM_FOLDER)) + 1).join(delimiter);
  for (const name of Object.keys(env)) if (FROM_NPM.test(name)) delete env[name];
}

await import('../dist/pocketty.cjs');
