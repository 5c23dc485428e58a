// Closes a CI run from vitest's JSON reports. It names each failure again, since a log is often cut to its last lines.
// It then prints the totals. A test that one report skips may have run in another.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** How many lines of a failure's message are repeated. */
const shownLines = 6;

const statuses = new Map();

function record(key, status, title, message = '') {
  statuses.set(key, [...(statuses.get(key) ?? []), status]);
  if (status !== 'failed') return;
  console.log(`Failed: ${title}`);
  // For a test that timed out, the report has only this placeholder and a stack.
  const lines = message.includes('STACK_TRACE_ERROR') ? ['It timed out.'] : message.split('\n').filter(Boolean);
  for (const line of lines.slice(0, shownLines)) console.log(`  ${line.slice(0, 300)}`);
}

for (const report of process.argv.slice(2)) {
  const missing = { name: report, status: 'failed', message: 'The run wrote no report.' };
  const files = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')).testResults : [missing];
  for (const { name, status, message, assertionResults: tests = [] } of files) {
    const file = path.relative('.', name);
    tests.forEach((test, index) => {
      record(`${file} ${index}`, test.status, `${file} > ${test.fullName}`, test.failureMessages?.join('\n'));
    });
    // A build, an import or a hook that fails leaves no failed test to count.
    if (status === 'failed' && !tests.some((test) => test.status === 'failed')) {
      record(`${report} ${file}`, 'failed', file, message);
    }
  }
}

const outcomes = [...statuses.values()].map((all) => ['failed', 'passed'].find((status) => all.includes(status)));
const count = (outcome) => outcomes.filter((each) => each === outcome).length;
console.log(`${count('passed')} passed, ${count('failed')} failed, ${count(undefined)} skipped`);
