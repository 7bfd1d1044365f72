// Prints "N passed, N failed, N skipped" from vitest's JSON report. A crash counts as a failure. So does a skipped test,
// unless it needs the reference material in ../shared and that is absent.

import { readFileSync } from 'node:fs';

const [path, status] = process.argv.slice(2);
const tests = JSON.parse(readFileSync(path, 'utf8')).testResults.flatMap((file) => file.assertionResults);
const passed = tests.filter((test) => test.status === 'passed');
// `itWithShared` of test/support/data.js sets the mark.
const skipped = tests.filter((test) => test.status === 'skipped' && test.meta?.lacksShared);
const others = tests.filter((test) => !passed.includes(test) && !skipped.includes(test));
for (const test of others) if (test.status !== 'failed') console.log(`Not run: ${test.fullName}`);
const failed = Math.max(others.length, status === '0' && passed.length > 0 ? 0 : 1);
console.log(`${passed.length} passed, ${failed} failed, ${skipped.length} skipped`);
process.exitCode = failed > 0 ? 1 : 0;
