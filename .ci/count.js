// Prints the closing line of a CI run from vitest's JSON reports. A test that one report skips may have run in another.
import { existsSync, readFileSync } from 'node:fs';

const statuses = new Map();
const record = (key, status) => statuses.set(key, [...(statuses.get(key) ?? []), status]);

for (const report of process.argv.slice(2)) {
  const files = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')).testResults : [{ status: 'failed' }];
  for (const { name, status, assertionResults: tests = [] } of files) {
    tests.forEach((test, index) => record(`${name} ${index}`, test.status));
    // A build, an import or a hook that fails leaves no failed test to count.
    if (status === 'failed' && !tests.some((test) => test.status === 'failed')) record(`${report} ${name}`, 'failed');
  }
}

const outcomes = [...statuses.values()].map((all) => ['failed', 'passed'].find((status) => all.includes(status)));
const count = (outcome) => outcomes.filter((each) => each === outcome).length;
console.log(`${count('passed')} passed, ${count('failed')} failed, ${count(undefined)} skipped`);
