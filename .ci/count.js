// Prints the closing line of a CI run from vitest's JSON report.
import { existsSync, readFileSync } from 'node:fs';

const report = process.argv[2];
const files = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')).testResults : [{ status: 'failed' }];

const statuses = files.flatMap(({ status, assertionResults = [] }) => {
  const own = assertionResults.map((test) => test.status);
  // A build, an import or a hook that fails leaves no failed test to count.
  return status === 'failed' && !own.includes('failed') ? [...own, 'failed'] : own;
});
const [passed, failed] = ['passed', 'failed'].map((name) => statuses.filter((status) => status === name).length);
console.log(`${passed} passed, ${failed} failed, ${statuses.length - passed - failed} skipped`);
