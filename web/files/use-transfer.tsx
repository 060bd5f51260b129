/** A transfer that belongs to a component: it shows its own progress, and leaving cancels it. */

import { useSignal } from '@preact/signals';
import { useEffect, useMemo } from 'preact/hooks';
import { useFetched } from '../ui/fetched.ts';
import type { Work } from './transfers.tsx';

export function useTransfer<T>(run: (work: Work) => Promise<T>) {
  const share = useSignal(0);
  const controller = useMemo(() => new AbortController(), []);
  useEffect(() => () => controller.abort(), []);
  const progress = (bytes: number, total: number): void => {
    share.value = bytes / total;
  };
  const { value, error } = useFetched('', () => run({ signal: controller.signal, progress }));
  return { value, error, bar: !value && !error && <progress aria-label="Loading" value={share.value} /> };
}
