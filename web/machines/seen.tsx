/** Whether a computer or a device is there now, or else when it last was. */

import type { Machine } from '../state/machine.ts';

export function Seen({ connected, at }: { connected: boolean; at: number | undefined }) {
  if (connected) return <span class="connected">Connected</span>;
  return <span>{at === undefined ? 'Not connected' : `Last seen ${spell(new Date(at))}`}</span>;
}

export function Standing({ machine }: { machine: Machine }) {
  if (machine.refusal.value) return <span class="refused">No access</span>;
  return <Seen connected={machine.status.value.phase === 'online'} at={machine.lastSeenAt.value} />;
}

function spell(date: Date): string {
  const today = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(undefined, today ? { timeStyle: 'short' } : { dateStyle: 'medium' });
}
