/** Why notifications cannot work in this browser, if they cannot, and what to do about it. */

export interface Obstacle {
  title: string;
  advice: string;
}

export function findObstacle(): Obstacle | undefined {
  // An iPad claims to be a Mac.
  const ios = /iPhone|iPad|Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 0;
  if (!isSecureContext) {
    return {
      title: 'Notifications need HTTPS',
      advice:
        'This page came over plain HTTP, where browsers allow none. Reach the computer at an HTTPS address, such as a tunnel’s, and pair again there.',
    };
  }
  if (ios && !matchMedia('(display-mode: standalone)').matches && !('PushManager' in window)) {
    return {
      title: 'Add pocketty to your Home Screen',
      advice:
        'An iPhone or iPad notifies only for apps there. Tap Share, then Add to Home Screen. Open that app, and pair it with a new code from `pocketty pair`.',
    };
  }
  if (!('serviceWorker' in navigator && 'PushManager' in window && 'Notification' in window)) {
    return {
      title: 'This browser has no push notifications',
      advice: ios
        ? 'They need iOS 16.4 or later, with Lockdown Mode off.'
        : 'Open pocketty in a current Chrome, Edge, Firefox or Safari, outside a private window.',
    };
  }
  if (Notification.permission === 'denied') {
    return {
      title: 'Notifications are blocked',
      advice: ios
        ? 'Allow them in the Settings app, under Notifications, then pocketty.'
        : 'Allow them in this site’s permissions, behind the icon beside the address, then come back.',
    };
  }
  return undefined;
}
