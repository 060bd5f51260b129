/** What the service worker tells the app's open pages. */

import * as z from 'zod/mini';
import { About } from '../../protocol/push.ts';

export const News = z.object({ type: z.enum(['shown', 'tapped']), about: About });
export type News = z.infer<typeof News>;
