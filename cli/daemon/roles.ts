/** Who may send what. The daemon consults this table, and nothing else, before acting on a message. */

import { Failure } from '../../protocol/failure.ts';
import type { Method, Party } from '../../protocol/messages.ts';

type Role = Party['role'];

const LOCAL: readonly Role[] = ['local'];
const OWNERS: readonly Role[] = ['local', 'owner'];
const DEVICES: readonly Role[] = ['owner'];

export const rules: Record<Method | 'input', readonly Role[]> = {
  identify: LOCAL,
  hello: OWNERS,
  input: OWNERS,
  'session.create': OWNERS,
  'session.get': OWNERS,
  'session.rename': OWNERS,
  'session.mute': OWNERS,
  'session.close': OWNERS,
  'session.read': OWNERS,
  'profile.list': OWNERS,
  'folder.recent': OWNERS,
  'folder.list': OWNERS,
  'view.open': OWNERS,
  'view.update': OWNERS,
  'view.close': OWNERS,
  'preview.get': OWNERS,
  'request.get': OWNERS,
  'request.answer': OWNERS,
  'hook.report': LOCAL,
  'notice.send': OWNERS,
  'push.subscribe': DEVICES,
  'push.unsubscribe': DEVICES,
  'push.test': DEVICES,
  'daemon.status': OWNERS,
  // From afar, these would cut the branch that the caller sits on.
  'daemon.serve': LOCAL,
  'daemon.stop': LOCAL,
  'daemon.restart': LOCAL,
  'ice.check': LOCAL,
  'pairing.create': OWNERS,
  'device.list': OWNERS,
  'device.revoke': OWNERS,
};

export function authorize({ role }: Party, action: keyof typeof rules): void {
  if (rules[action].includes(role)) return;
  if (role === 'local') throw new Failure('forbidden', `Only a paired device may use ${action}.`);
  throw new Failure('forbidden', `This device may not use ${action}. Do that on the computer itself.`);
}
