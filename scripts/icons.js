/** Draws the app's PNG icons from web/public/icon.svg. Run it after changing that. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { findBrowser } from './find-browser.js';
import { root } from './project.js';

const folder = join(root, 'web/public');
const svg = readFileSync(join(folder, 'icon.svg'), 'utf8');
const [pocket, prompt] = svg.match(/<path.*?\/>/g);
/** Android shows only a badge's outline, so the prompt is cut out of the pocket. */
const stencil = `<svg viewBox="0 0 64 64">
  <mask id="m">${pocket.replace(/#\w+/, '#fff')}${prompt.replace('#fff', '#000')}</mask>
  <rect width="64" height="64" fill="#fff" mask="url(#m)"/>
</svg>`;

/** Launchers crop these two to their own shape, so they fill the square and keep clear of its edge. */
const CROPPED = { margin: 0.19, background: '#0e1011' };
const ICONS = {
  'icon-192': { size: 192 },
  'icon-512': { size: 512 },
  'icon-maskable': { size: 512, ...CROPPED },
  'apple-touch-icon': { size: 180, ...CROPPED, margin: 0.13 },
  badge: { size: 96, drawing: stencil },
};

const browser = await chromium.launch({
  executablePath: findBrowser(),
  args: ['--host-resolver-rules=MAP * ~NOTFOUND', '--no-proxy-server'],
});
const page = await browser.newPage();
for (const [name, { size, margin = 0, background = 'none', drawing = svg }] of Object.entries(ICONS)) {
  await page.setViewportSize({ width: size, height: size });
  await page.setContent(`<body style="margin: ${margin * size}px; background: ${background}">${drawing}`);
  await page.screenshot({ path: join(folder, `${name}.png`), omitBackground: true });
}
await browser.close();
