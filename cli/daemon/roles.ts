/** Who may send and hear what. The daemon consults these tables, and nothing else. */

import { Failure } from '../../protocol/failure.ts';
import type { EventName, Method, Party, SessionInfo } from '../../protocol/messages.ts';

type Role = Party['role'];

const LOCAL: readonly Role[] = ['local'];
const DEVICES: readonly Role[] = ['owner'];
const OWNERS: readonly Role[] = ['local', 'owner'];
const TYPISTS: readonly Role[] = [...OWNERS, 'writer'];
const EVERYONE: readonly Role[] = [...TYPISTS, 'watcher'];

/** Beside the methods: typing, and having a say in a session's size. */
export type Action = Method | 'input' | 'resize';

export const rules: Record<Action, readonly Role[]> = {
  identify: LOCAL,
  hello: EVERYONE,
  input: TYPISTS,
  resize: TYPISTS,
  'session.create': OWNERS,
  'session.get': OWNERS,
  'session.rename': OWNERS,
  'session.mute': OWNERS,
  'session.lock': OWNERS,
  'session.unlock': OWNERS,
  'session.close': OWNERS,
  'session.read': OWNERS,
  'upload.start': TYPISTS,
  'upload.write': TYPISTS,
  'upload.finish': TYPISTS,
  'upload.cancel': TYPISTS,
  'recording.start': OWNERS,
  'recording.stop': OWNERS,
  'recording.list': OWNERS,
  'recording.delete': OWNERS,
  'profile.list': OWNERS,
  'folder.recent': OWNERS,
  'folder.list': OWNERS,
  'file.list': OWNERS,
  'download.open': OWNERS,
  'download.read': OWNERS,
  'download.close': OWNERS,
  'git.changes': OWNERS,
  'view.open': EVERYONE,
  'view.update': EVERYONE,
  'view.close': EVERYONE,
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
  'share.create': OWNERS,
  'share.list': OWNERS,
  'share.revoke': OWNERS,
  'pairing.create': OWNERS,
  'device.list': OWNERS,
  'device.revoke': OWNERS,
};

export const audiences: Record<EventName, readonly Role[]> = {
  'session.changed': EVERYONE,
  'session.removed': EVERYONE,
  'recording.failed': EVERYONE,
  'view.bell': EVERYONE,
  'view.clipboard': TYPISTS,
  'view.exited': EVERYONE,
  'input.applied': EVERYONE,
  'input.refused': EVERYONE,
  'pairing.ended': OWNERS,
  'daemon.changed': OWNERS,
};

export const isGuest = ({ role }: Party): boolean => !OWNERS.includes(role);

export const may = ({ role }: Party, action: Action): boolean => rules[action].includes(role);

/** Whether the session with this full id exists, as far as the party is concerned. */
export const sees = (party: Party, session: string): boolean => !isGuest(party) || party.session === session;

/** `session` is the one that the message names. A guest gets the same refusal whether or not it exists. */
export function authorize(party: Party, action: Action, session?: string): void {
  if (may(party, action) && (session === undefined || sees(party, session))) return;
  throw new Failure('forbidden', refusal(party, action));
}

function refusal(party: Party, action: Action): string {
  if (party.role === 'local') return `Only a paired device may use ${action}.`;
  if (party.role === 'owner') return `This device may not use ${action}. Do that on the computer itself.`;
  return party.role === 'watcher' ? 'This link only lets you watch.' : 'This link does not allow that.';
}

/** A guest's copy names each field, so that a new one stays private until it is added here. */
export function shownTo(party: Party, info: SessionInfo): SessionInfo {
  if (!isGuest(party)) return info;
  const { id, name, cols, rows, exitCode, createdAt, sizing, viewers, typist, lock } = info;
  return {
    ...{ id, name, cols, rows, exitCode, createdAt, sizing, viewers, typist, lock },
    recording: info.recording,
    state: exitCode === null ? 'idle' : 'exited',
    stateSince: createdAt,
    command: [],
    cwd: '',
    branch: null,
    pid: 0,
    title: '',
    reason: '',
    lastWords: '',
    agent: null,
    requests: [],
    muted: false,
  };
}
