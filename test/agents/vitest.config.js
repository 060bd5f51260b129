/** Runs the real agents, one at a time. Start it with `npm run test:agents`. */

import tests from '../../vitest.config.js';

export default { test: { ...tests.test, include: ['test/agents/*.real.ts'], maxWorkers: 1 } };
