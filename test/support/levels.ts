// Which tests `npm test` runs, which it leaves to `npm run test:all`, and what a test may need that a machine can lack.
import { execFileSync } from 'node:child_process';
import { findExecutable } from '../../adapter/support/find-executable.js';
import { editors, type EditorName } from './editors.js';
import { hasNamespaces } from './namespaces.js';

interface Tag {
  /** Whether the tests with this tag run only in `npm run test:all`. */
  isExtended?: boolean;
  /** Why the tests with this tag are skipped on this machine, if they are. */
  missing?: string | false;
}

/** The tests in these folders run only in `npm run test:all`. */
export const extendedFolders = ['test/editors', 'test/package', 'test/runtimes', 'test/wine'];

const sdk = parseInt(execFileSync('dotnet', ['--version'], { encoding: 'utf8' }));

/** A test or a suite takes these as `{ tags: ['root'] }`. */
export const tags: Record<string, Tag> = {
  root: { missing: process.getuid?.() !== 0 && 'only root can act as another user' },
  namespaces: { missing: !hasNamespaces && 'unshare cannot make user and pid namespaces here' },
  'sdk-10': { missing: sdk < 10 && 'the .NET SDK is older than 10' },

  /** The test waits for a long timeout, runs a build, or tries one feature in many sessions. */
  slow: { isExtended: true },
  /** The test downloads another runtime or a runtime pack. */
  'other-runtime': { isExtended: true },
  netcoredbg: namedBy('ATTACH_PROXY_TEST_NETCOREDBG'),
  podman: containerEngine('podman'),
  docker: containerEngine('dockerd'),
  dncdbg: namedBy('ATTACH_PROXY_TEST_DNCDBG'),
  'nvim-dap': namedBy('ATTACH_PROXY_TEST_NVIM_DAP'),
  ...Object.fromEntries(Object.keys(editors).map((name) => [name, onPath(name as EditorName)])),
};

export const extendedTags = Object.keys(tags).filter((name) => tags[name].isExtended);

function containerEngine(program: string): Tag {
  const isMissing = process.getuid?.() !== 0 || !findExecutable(program);
  return { isExtended: true, missing: isMissing && `these containers need ${program}, and root` };
}

function namedBy(variable: string): Tag {
  return { isExtended: true, missing: !process.env[variable] && `${variable} is not set` };
}

/** CI must test with all of these programs, so in CI a missing program fails its tests instead of skipping them. */
function onPath(program: EditorName): Tag {
  return {
    isExtended: true,
    missing: !editors[program].path && process.env.CI !== 'true' && `${program} is not on PATH`,
  };
}
