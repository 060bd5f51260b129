/** Runs the benchmark with the test harness, which needs Vitest around it. One thing runs at a time. */

import tests from '../../vitest.config.js';

export default {
  test: { ...tests.test, include: ['scripts/bench/*.bench.ts'], maxWorkers: 1, testTimeout: 600_000 },
};
