/** Cuts a font that is imported with `?symbols` down to what agents draw and the main font lacks. */

import { readFileSync } from 'node:fs';
import subsetFont from 'subset-font';
import type { Plugin } from 'vite';

const QUERY = /\?symbols$/;
/** Left to the system, several of these would turn into coloured emoji. */
const SYMBOLS = '⏴⏵⏶⏷⏸⏹⏺⏎⏱✢✣✤✥✦✧✱✲✳✴✵✷✸✹✺✻✼✽✾❋❖➜➤★☆◐◑◒◓◻◼⬝⬡⬢⬤';

export const symbols: Plugin = {
  name: 'symbols',
  enforce: 'pre',
  load: {
    filter: { id: QUERY },
    async handler(id) {
      const source = await subsetFont(readFileSync(id.replace(QUERY, '')), SYMBOLS, {
        targetFormat: 'woff2',
      });
      const file = this.emitFile({ type: 'asset', name: 'symbols.woff2', source });
      return { code: `export default import.meta.ROLLUP_FILE_URL_${file};`, moduleType: 'js' };
    },
  },
};
