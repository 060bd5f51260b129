/** The service worker: what the app does while it is closed. */

import { renewSubscription } from './renewal.ts';
import { worker } from './scope.ts';
import { showPush } from './show.ts';
import { followTap } from './tap.ts';

worker.addEventListener('install', () => void worker.skipWaiting());
worker.addEventListener('push', (event) => event.waitUntil(showPush(event)));
worker.addEventListener('notificationclick', (event) => event.waitUntil(followTap(event)));
worker.addEventListener('pushsubscriptionchange', (event) => event.waitUntil(renewSubscription()));
