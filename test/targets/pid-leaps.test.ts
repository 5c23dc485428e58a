import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { cliPath } from '../support/cli.js';
import { buildBlink, buildWaiter } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';

/** There a test may choose the next pid. It gets its own /dev/shm, or its proxy would sweep the gates of other tests. */
const namespace = ['--map-root-user', '--pid', '--fork', '--mount-proc', 'sh', '-ec'];
const prepare = 'mount -t tmpfs tmpfs /dev/shm; echo 1000 >/proc/sys/kernel/ns_last_pid';
const hasNamespaces = spawnSync('unshare', [...namespace, prepare]).status === 0;

test.skipIf(!hasNamespaces).for([
  ['leap over', 100],
  ['wrap around to just past', 20_000],
])('when pids %s a match that was there first, only the new one is taken (needs pid namespaces)', async ([, from]) => {
  const sandbox = useSandbox();
  const [older, newer] = [sandbox.stage(await buildWaiter(), 'older'), sandbox.stage(await buildBlink())];
  const script = `${prepare}
    cat | "$OLDER" | {
      read ready
      echo ${from} >/proc/sys/kernel/ns_last_pid
      "$@" --json --match-args "$TOKEN" -- sh -c 'echo 1500 >/proc/sys/kernel/ns_last_pid; "$NEWER"'
    }`;
  const env = { OLDER: older.exe, NEWER: newer.exe, TOKEN: sandbox.token };
  const { lines } = sandbox.start('unshare', [...namespace, script, 'sh', process.execPath, cliPath], { env });
  await lines.next((line) => /"event":"(exited|error|notice)"/.test(line));
  expect(lines.all.map((line) => JSON.parse(line))).toMatchObject([
    { event: 'waiting' },
    { event: 'attached', program: newer.dll },
    { event: 'stopped', reason: 'entry' },
    { event: 'exited' },
  ]);
});
