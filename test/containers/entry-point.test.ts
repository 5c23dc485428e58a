// Runs attach-proxy as a container's first process. A pid namespace stands in for the container.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cliPath } from '../support/cli.js';
import { inPidNamespace } from '../support/namespaces.js';
import { buildWaiter } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';

function startAsFirstProcess(sandbox: ReturnType<typeof useSandbox>, args: string[]) {
  const running = sandbox.start('unshare', [...inPidNamespace, process.execPath, cliPath, ...args]);
  const signal = (name: string) =>
    process.kill(parseInt(readFileSync(`/proc/${running.pid}/task/${running.pid}/children`, 'utf8')), name);
  return { ...running, signal };
}

test('after a wait that has failed, it stays until the command has ended', { tags: ['namespaces'] }, async () => {
  const proxy = startAsFirstProcess(useSandbox(), ['--wait', 'Nothing', '--timeout', '0.01', '--', 'cat']);
  expect(await proxy.errorLines.next((line) => line.includes('left running'))).toContain('stays until');
  await proxy.errorLines.next((line) => line.includes('Timed out'));
  proxy.child.stdin.end('still here\n');
  expect(await proxy.ended).toMatchObject({ stdout: 'still here', exitCode: 124 });
});

test("it passes signals on, and exits with the command's status", { tags: ['namespaces'] }, async () => {
  const sandbox = useSandbox();
  const waiter = sandbox.stage(await buildWaiter());
  const script = `trap 'echo reloaded' USR2; trap 'echo stopping; read line; exit 5' TERM
    "$0" </dev/null; echo waiting; while :; do sleep 0.05; done`;
  const proxy = startAsFirstProcess(sandbox, ['--wait', waiter.exe, '--', 'sh', '-c', script, waiter.exe]);
  await proxy.lines.next((line) => line === 'waiting');
  proxy.signal('SIGUSR2');
  await proxy.lines.next((line) => line === 'reloaded');
  proxy.signal('SIGTERM');
  await proxy.lines.next((line) => line === 'stopping');
  await proxy.errorLines.next((line) => line.includes('stays until'));
  proxy.child.stdin.end('\n');
  expect(await proxy.ended).toMatchObject({ exitCode: 5 });
});
