/** A versioned JSON file in the state folder, written atomically and never replaced when unreadable. */

import { closeSync, fsyncSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import * as z from 'zod/mini';
import { check } from '../protocol/check.ts';
import { Failure } from '../protocol/failure.ts';
import { ensurePrivateFolder, homeFile } from './home.ts';

const Versioned = z.object({ format: z.int() });

export class StoredFile<S extends z.ZodMiniObject> {
  constructor(
    private readonly name: string,
    private readonly format: number,
    private readonly schema: S,
  ) {}

  get path(): string {
    return homeFile(this.name);
  }

  /** Nothing if the file does not exist. Throws `unreadable-file` if it exists and cannot be used. */
  read(): z.infer<S> | undefined {
    try {
      const data = parseJson(readFileSync(this.path));
      const { format } = check(Versioned, data, 'It');
      if (format > this.format) {
        throw new Error(`A newer pocketty wrote it (format ${format}); upgrade to read it.`);
      }
      return check(this.schema, data, 'It');
    } catch (thrown) {
      if ((thrown as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      const cause = Failure.from(thrown).message.replace(/\.?$/, '.');
      throw new Failure(
        'unreadable-file',
        `Cannot read ${this.path}. ${cause} It was left as it is: repair it, or move it away to start afresh.`,
      );
    }
  }

  write(value: z.infer<S>): void {
    this.read();
    ensurePrivateFolder(dirname(this.path));
    try {
      writeAtomically(this.path, `${JSON.stringify({ format: this.format, ...value }, null, 2)}\n`);
    } catch (thrown) {
      throw new Failure('internal', `Cannot write ${this.path}: ${Failure.from(thrown).message}`);
    }
  }

  remove(): void {
    this.read();
    rmSync(this.path, { force: true });
  }
}

function parseJson(bytes: Buffer): unknown {
  try {
    // TextDecoder drops the byte-order mark that some editors add.
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    // Not the parser's own message: it quotes the file, which may hold secrets.
    throw new Error('It is not valid JSON.');
  }
}

/** After a crash at any moment, `path` holds all of the old content or all of the new. */
export function writeAtomically(path: string, content: string | Uint8Array, mode = 0o600): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    const file = openSync(draft, 'w', mode);
    try {
      writeFileSync(file, content);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(draft, path);
  } catch (thrown) {
    rmSync(draft, { force: true });
    throw thrown;
  }
}
