/**
 * How an agent finds the forwarder. A hook names no path, only a variable that every session has. So
 * it outlives a move, an upgrade or the removal of pocketty, and costs next to nothing outside it.
 */

import { homedir } from 'node:os';
import type { Agent, Surroundings } from './agent.ts';

/** Holds the path of what starts the forwarder. A hook that mentions it is pocketty's. */
export const HOOK_VARIABLE = 'POCKETTY_HOOK';

/** The dash keeps Gemini CLI from pasting the value into the command, unquoted. */
const SCRIPT = `"\${${HOOK_VARIABLE}-}"`;
/** An agent reports a hook that leaves its input unread as broken. */
const DRAIN = '{ cat <&3 >/dev/null 2>&1 & } 3<&0';

const STARTER =
  process.platform === 'win32'
    ? ['node', '-e', `try{require(process.env.${HOOK_VARIABLE})}catch{}`]
    : ['/bin/sh', '-c', `[ -r ${SCRIPT} ] && . ${SCRIPT}; ${DRAIN}`];

export const surroundingsOf = (agent: Agent, env: Surroundings['env']): Surroundings => ({
  home: (process.platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir(),
  env,
  forwarder: [...STARTER, agent.name],
});
