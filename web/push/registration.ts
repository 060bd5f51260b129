/** The page's hold on the service worker. */

import type { Dispose } from '../../protocol/emitter.ts';
import { listen } from '../ui/listen.ts';
import { News } from './news.ts';

export const WORKER_FILE = 'sw.js';

/** Absent on plain HTTP. */
export const workers: ServiceWorkerContainer | undefined = navigator.serviceWorker;

/** Installs it if need be, and resolves once it runs. */
export async function startWorker(): Promise<ServiceWorkerRegistration> {
  const found = await findWorker();
  if (found?.active) return found;
  await navigator.serviceWorker.register(WORKER_FILE);
  return navigator.serviceWorker.ready;
}

export const findWorker = async (): Promise<ServiceWorkerRegistration | undefined> =>
  workers?.getRegistration();

export function onNews(listener: (news: News) => void): Dispose {
  if (!workers) return () => {};
  return listen<MessageEvent>(workers, 'message', ({ data }) => {
    const news = News.safeParse(data);
    if (news.success) listener(news.data);
  });
}
