/** A hosted relay's log: one JSON object on each line. It never holds a key, a route or a message. */

import type { Writable } from 'node:stream';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Lines are dropped while this much waits for a reader that has stopped. */
const MAX_UNWRITTEN_BYTES = 1024 * 1024;

export type Log = (level: LogLevel, event: string, fields?: Record<string, unknown>) => void;

export const jsonLog =
  (output: Writable, least: LogLevel): Log =>
  (level, event, fields) => {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(least)) return;
    if (output.writableLength > MAX_UNWRITTEN_BYTES) return;
    output.write(`${JSON.stringify({ time: new Date().toISOString(), level, event, ...fields })}\n`);
  };
