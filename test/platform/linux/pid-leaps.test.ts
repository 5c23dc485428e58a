import { expect, test } from 'vitest';
import { cliPath } from '../../support/cli.js';
import { inPidNamespace, setLastPid } from '../../support/namespaces.js';
import { buildBlink, buildWaiter } from '../../support/programs.js';
import { useSandbox } from '../../support/use-sandbox.js';

test.for([
  ['leap over', 100],
  ['wrap around to just past', 20_000],
])(
  'when pids %s a match that was there first, only the new one is taken',
  { tags: ['namespaces'] },
  async ([, from]) => {
    const sandbox = useSandbox();
    const [older, newer] = [sandbox.stage(await buildWaiter(), 'older'), sandbox.stage(await buildBlink())];
    const script = `${setLastPid(1000)}
    cat | "$OLDER" | {
      read ready
      ${setLastPid(from as number)}
      "$@" --json --match-args "$TOKEN" -- sh -c '${setLastPid(1500)}; "$NEWER"'
    }`;
    const env = { OLDER: older.exe, NEWER: newer.exe, TOKEN: sandbox.token };
    const { lines } = sandbox.start(
      'unshare',
      [...inPidNamespace, 'sh', '-ec', script, 'sh', process.execPath, cliPath],
      { env },
    );
    await lines.next((line) => /"event":"(exited|error|notice)"/.test(line));
    expect(lines.all.map((line) => JSON.parse(line))).toMatchObject([
      { event: 'waiting' },
      { event: 'attached', program: newer.dll },
      { event: 'stopped', reason: 'entry' },
      { event: 'exited' },
    ]);
  },
);
