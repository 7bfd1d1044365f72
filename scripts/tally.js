// Prints "N passed, N failed" from vitest's JSON report. A skipped test counts as failed, and so does a crash.

import { readFileSync } from 'node:fs';

const [path, status] = process.argv.slice(2);
const { numTotalTests, numPassedTests } = JSON.parse(readFileSync(path, 'utf8'));
const failed = Math.max(numTotalTests - numPassedTests, status === '0' ? 0 : 1);
console.log(`${numPassedTests} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
