/** Offers an update over the home screen, or the way to a tunnel's login over any. */

import './install.css';
import { useSignal, useSignalEffect } from '@preact/signals';
import { X } from 'lucide-preact';
import { route } from '../state/route.ts';
import { IconButton } from '../ui/controls.tsx';
import { intercepted, openOnline } from './login.ts';
import { reloadApp, updateReady } from './update.ts';

const UPDATE = { text: 'A new version is ready', verb: 'Update', act: reloadApp };
const LOGIN = { text: 'The tunnel may want a login', verb: 'Open', act: openOnline };

export function AppNotice() {
  const dismissed = useSignal<object>();
  // A login runs out again and again.
  useSignalEffect(() => {
    if (!intercepted.value && dismissed.peek() === LOGIN) dismissed.value = undefined;
  });
  const { screen } = route.value;
  const notice = intercepted.value ? LOGIN : screen === 'home' && updateReady.value && UPDATE;
  if (!notice || notice === dismissed.value) return null;
  const dismiss = (): void => {
    dismissed.value = notice;
  };
  return (
    <div class="app-notice" data-over={screen} role="status">
      <span class="line">{notice.text}</span>
      <button type="button" class="app-notice-action" onClick={notice.act}>
        {notice.verb}
      </button>
      <IconButton icon={X} label="Not now" onClick={dismiss} />
    </div>
  );
}
