/** Every agent that pocketty has hooks for. */

import type { Agent } from './agent.ts';

export const agents: readonly Agent[] = [];

export const findAgent = (name: string): Agent | undefined => agents.find((agent) => agent.name === name);
