/** Starts the app: follows the browser's events for the life of the page, and draws. */

import './ui/tokens.css';
import './ui/base.css';
import { render } from 'preact';
import { App } from './app.tsx';
import { showWaitingCount } from './inbox/waiting.ts';
import { followLogin } from './install/login.ts';
import { followOffers } from './install/offer.ts';
import { followUpdates } from './install/update.ts';
import { followPush } from './push/push.ts';
import { followNotifications } from './push/shown.ts';
import { followMachines } from './state/machines.ts';
import { pairByLink } from './state/pairing.ts';
import { followAddress } from './state/route.ts';
import { followViewport } from './state/viewport.ts';
import { loadSurface } from './terminal/pane.tsx';

followViewport();
followMachines();
showWaitingCount();
// It may put back the address that the next line reads.
followLogin();
followAddress(pairByLink);
followPush();
followNotifications();
followOffers();
render(<App />, document.body);
// Fetched while the link comes up, so that the first terminal opens at once. A pane reports a failure.
// The offline copy comes after that, so as not to compete with it.
void loadSurface()
  .catch(() => {})
  .then(followUpdates);
