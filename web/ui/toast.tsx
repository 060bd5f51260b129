/** Shows the passing message, without taking the focus from a terminal. */

import { notice } from '../state/notice.ts';
import { Prose } from './controls.tsx';

export function Toast() {
  return (
    <div class="toast" aria-live="assertive">
      {notice.value && (
        <p>
          <Prose text={notice.value} />
        </p>
      )}
    </div>
  );
}
