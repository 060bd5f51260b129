/** Offers an update, or the way to a tunnel's login. It floats, and only over the home screen. */

import './install.css';
import { useSignal } from '@preact/signals';
import { X } from 'lucide-preact';
import { route } from '../state/route.ts';
import { IconButton } from '../ui/controls.tsx';
import { intercepted, openOnline, reloadApp, updateReady } from './update.ts';

const UPDATE = { text: 'A new version is ready', verb: 'Update', act: reloadApp };
const LOGIN = { text: 'The tunnel may want a login', verb: 'Open', act: openOnline };

export function AppNotice() {
  const dismissed = useSignal<object>();
  const notice = intercepted.value ? LOGIN : updateReady.value && UPDATE;
  if (!notice || notice === dismissed.value || route.value.screen !== 'home') return null;
  const dismiss = (): void => {
    dismissed.value = notice;
  };
  return (
    <div class="app-notice" role="status">
      <span class="line">{notice.text}</span>
      <button type="button" class="app-notice-action" onClick={notice.act}>
        {notice.verb}
      </button>
      <IconButton icon={X} label="Not now" onClick={dismiss} />
    </div>
  );
}
