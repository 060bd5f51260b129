/** The service worker: what the app does while it is closed, and how it opens offline. */

import { FILL, TAKE_OVER } from '../push/news.ts';
import { renewSubscription } from './renewal.ts';
import { worker } from './scope.ts';
import { fillShell, installShell, pruneShell, serveShell } from './shell.ts';
import { showPush } from './show.ts';
import { followTap } from './tap.ts';

worker.addEventListener('install', (event) => event.waitUntil(installShell()));
worker.addEventListener('activate', (event) =>
  event.waitUntil(Promise.allSettled([worker.clients.claim(), pruneShell()])),
);
// An update waits for this, or for the app's last page to close.
worker.addEventListener('message', ({ data }) => data === TAKE_OVER && void worker.skipWaiting());
worker.addEventListener(
  'message',
  (event) => event.data === FILL && event.waitUntil(fillShell().catch(() => {})),
);
worker.addEventListener('fetch', serveShell);
worker.addEventListener('push', (event) => event.waitUntil(showPush(event)));
worker.addEventListener('notificationclick', (event) => event.waitUntil(followTap(event)));
worker.addEventListener('pushsubscriptionchange', (event) => event.waitUntil(renewSubscription()));
