/** What the daemon and its gateway say to each other over the child process's own channel. */

import type { FailureData } from '../protocol/failure.ts';
import type { EventData, Party, Reach } from '../protocol/messages.ts';

/** The methods that the daemon checks and then leaves to the gateway. */
export type GatewayMethod = 'pairing.create' | 'device.list' | 'device.revoke';

export type ToGateway =
  /** Always first. Without `reach`, the gateway uses the way it used last. */
  | { type: 'start'; reach?: Reach }
  | { type: 'request'; id: number; method: GatewayMethod; params: unknown; party: Party };

export type FromGateway =
  /** Viewers can connect. Sent again when any of this changes. */
  | { type: 'ready'; url: string; way: NonNullable<Reach['way']>; port: number; problem: string | null }
  /** It could not start, and is about to exit. */
  | { type: 'failed'; error: FailureData }
  | { type: 'reply'; id: number; result?: unknown; error?: FailureData }
  | { type: 'pairing.ended'; data: EventData<'pairing.ended'> };
