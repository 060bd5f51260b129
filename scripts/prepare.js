/** Builds dist/ when npm installs or packs this checkout. From git, npm may not have installed the tools. */

import { lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuild, INSTALLING, manifest, root } from './project.js';

/** The folder in npm's cache where it clones a package from git. */
const TEMPORARY_CLONE = /[/\\]_cacache[/\\]tmp[/\\]git-clone/;

/**
 * For `npm install -g git+…`, npm runs a second install in a temporary clone, and that one inherits
 * `-g`: it replaces the package's global folder with a link to the clone, which is then deleted.
 * This puts the folder back. Anything unpacked into it earlier is lost, which is why the
 * dependencies come inside the package (`bundleDependencies`).
 */
function undoGlobalLink() {
  const prefix = process.env.npm_config_global_prefix;
  if (!prefix || !TEMPORARY_CLONE.test(root)) return;
  const folder = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', manifest.name);
  if (!lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink()) return;
  if (realpathSync(folder) !== realpathSync(root)) return;
  unlinkSync(folder);
  mkdirSync(folder);
}

if (!process.env[INSTALLING]) {
  ensureBuild();
  undoGlobalLink();
}
