import { defineConfig } from 'vitest/config';
import { extendedFolders, extendedTags, tags } from './test/support/levels.ts';

const isExtended = extendedTags.join(' or ');
const exclude = ['**/node_modules/**', ...extendedFolders.map((folder) => `${folder}/**`)];

// With no mode, every test runs. `npm test` runs the first of these, and CI then runs the other two.
const modes = {
  basic: { exclude, tagsFilter: [`not (${isExtended})`] },
  'extended-tags': { exclude, tagsFilter: [isExtended] },
  'extended-folders': { include: extendedFolders.map((folder) => `${folder}/**/*.test.ts`) },
};

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/**/*.test.ts', 'examples/**/*.test.ts'],
    ...modes[mode],
    tags: Object.entries(tags).map(([name, { missing }]) => ({ name, ...(missing && { skip: true }) })),
    reporters: ['default', './test/support/skip-reporter.ts', ['json', { outputFile: `.cache/results/${mode}.json` }]],
    globalSetup: ['test/support/compiler-server.ts', 'test/support/prebuild.ts'],
    // The servers that tests download from are their own, whatever proxy the machine has.
    env: { no_proxy: ['127.0.0.1', process.env.no_proxy || process.env.NO_PROXY || ''].join() },
    // Limits for a hang, not measures of speed: the first test to need a rare .NET program also builds it.
    testTimeout: 120_000,
    hookTimeout: 600_000,
    // On two cores, a third fills the time that the others spend waiting.
    maxWorkers: 3,
    // Tests share nothing but what they import, and loading that anew for each file is slow.
    isolate: false,
  },
}));
