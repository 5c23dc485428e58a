import type { Reporter, TestCase, TestModule, Vitest } from 'vitest/node';
import { extendedFolders, extendedTags, tags } from './levels.js';

/** If more tests than this are skipped for one reason, their files are listed instead of their names. */
const mostNamed = 5;

/** Says, after the results, which tests were skipped and why. */
export default class SkipReporter implements Reporter {
  private vitest!: Vitest;

  onInit(vitest: Vitest) {
    this.vitest = vitest;
  }

  onTestRunEnd(modules: readonly TestModule[]) {
    const { mode } = this.vitest.vite.config;
    // Whoever picks tests by name knows why the others did not run.
    if (this.vitest.config.testNamePattern) return;
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    const ofOtherLevel = (test: TestCase) => mode === (isExtended(test) ? 'basic' : 'extended-tags');

    const byReason = new Map<string, TestCase[]>();
    for (const test of skipped.filter((test) => !ofOtherLevel(test))) {
      byReason.set(reasonFor(test), [...(byReason.get(reasonFor(test)) ?? []), test]);
    }
    for (const [reason, tests] of byReason)
      console.log(`Skipped, because ${reason}:\n  ${namesOf(tests).join('\n  ')}`);

    if (mode !== 'basic') return;
    const left = skipped.filter(ofOtherLevel);
    const leftTags = extendedTags.filter((tag) => left.some((test) => test.tags.includes(tag)));
    const tagged = left.length > 0 ? `the ${left.length} tests tagged ${leftTags.join(', ')}, and ` : '';
    console.log(`"npm run test:all" also runs ${tagged}all of ${extendedFolders.join(', ')}.`);
  }
}

const isExtended = (test: TestCase) => test.tags.some((tag) => extendedTags.includes(tag));

function reasonFor(test: TestCase) {
  const result = test.result();
  const note = result.state === 'skipped' && result.note;
  const missing = test.tags.map((tag) => tags[tag].missing).find(Boolean);
  return missing || note || (test.module.ok() ? 'of a condition that gives no reason' : 'its suite failed to start');
}

function namesOf(tests: TestCase[]) {
  const files = tests.map(({ module }) => module.relativeModuleId);
  if (tests.length <= mostNamed) return tests.map(({ fullName }, index) => `${files[index]} > ${fullName}`);
  return [...new Set(files)].sort().map((file) => `${files.filter((each) => each === file).length} in ${file}`);
}
