/** The ways in which an agent starts the forwarder: by a shell's command line, or from a plugin. */

/** For sh, or for PowerShell, which is what agents use on Windows. */
export function commandLine(words: string[], powershell = process.platform === 'win32'): string {
  const quote = (word: string): string =>
    /^[\w/.:-]+$/.test(word) ? word : `'${word.replaceAll("'", powershell ? "''" : "'\\''")}'`;
  return (powershell ? '& ' : '') + words.map(quote).join(' ');
}

/**
 * The head of a plugin. Its `forward` resolves with what the forwarder prints, and never fails.
 * Its `tell` forwards in order, which separate processes would not keep.
 */
export const pluginHead = (forwarder: string[]): string => `// Written by pocketty, which replaces this file.
import { spawn } from 'node:child_process';

const [program, ...args] = ${JSON.stringify(forwarder)};

const forward = (payload) =>
  new Promise((resolve) => {
    const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'ignore'], windowsHide: true });
    let output = '';
    child.on('error', () => resolve('')).on('close', () => resolve(output));
    child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
    child.stdin.on('error', () => {}).end(JSON.stringify(payload));
  }).catch(() => '');

let told = Promise.resolve();
const tell = (payload) => (told = told.then(() => forward(payload)));
`;
