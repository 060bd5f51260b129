/** The service worker's global object, typed as such, and the app's open pages. */

export const worker = self as unknown as ServiceWorkerGlobalScope;

/** The one that had the focus last comes first. */
export async function openPages(): Promise<WindowClient[]> {
  const pages = await worker.clients.matchAll({ type: 'window', includeUncontrolled: true });
  return pages.filter(({ url }) => url.startsWith(worker.registration.scope));
}
