/** Runs the screenshot script with the test harness, which needs Vitest around it. */

import tests from '../../vitest.config.js';

export default { test: { ...tests.test, include: ['scripts/screenshots/take.ts'] } };
