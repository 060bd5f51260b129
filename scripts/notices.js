/** Gathers the licences of the packages whose code is in a build. */

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^.*[/\\]node_modules[/\\](@[^/\\]+[/\\])?[^/\\]+/;
const NOTICE_FILE = /^(licen[cs]e|copying|notice)/i;
/** Packages that ship no licence file, and the one from the same repository that does. */
const LICENSED_WITH = { '@xterm/headless': '../xterm' };

/** `modules` are the paths of the bundled files. Throws rather than leave a package out. */
export function notices(modules) {
  const folders = modules
    .filter((id) => !id.startsWith('\0'))
    .flatMap((id) => PACKAGE_FOLDER.exec(id)?.[0] ?? []);
  const sections = [...new Set(folders)].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const source = join(folder, LICENSED_WITH[name] ?? '');
    const files = readdirSync(source).filter((file) => NOTICE_FILE.test(file));
    if (files.length === 0)
      throw new Error(`${name} is bundled, but has no licence file. See ${import.meta.filename}.`);
    const texts = files.map((file) => readFileSync(join(source, file), 'utf8').trim());
    return [`## ${name} ${version}`, ...texts].join('\n\n');
  });
  return `${['pocketty includes the following software.', ...sections].join('\n\n\n')}\n`;
}
