/** Published test vectors, which are not part of the project. Without them, their tests report a skip. */

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const fromHex = (hex) => Uint8Array.from(Buffer.from(hex, 'hex'));

/** `skip` is the one that vitest gives the test. */
export function readVectors(name, skip) {
  const path = join(import.meta.dirname, '../../../shared/vectors', name);
  skip(!existsSync(path), `${path} is absent`);
  return JSON.parse(readFileSync(path, 'utf8'));
}
