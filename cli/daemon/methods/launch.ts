/** The methods that say what a new session can run, and where. */

import type { Method } from '../../../protocol/messages.ts';
import { listFolder, recentFolders } from '../launch/folders.ts';
import { listProfiles } from '../launch/profiles.ts';
import type { Handlers } from './handlers.ts';

export const launchHandlers: Handlers<Extract<Method, `${'profile' | 'folder'}.${string}`>> = {
  'profile.list': () => ({ profiles: listProfiles() }),
  'folder.recent': async () => ({ folders: await recentFolders() }),
  'folder.list': ({ path }) => listFolder(path),
};
