import { setTimeout as delay } from 'node:timers/promises';
import { startCli, startHeadless } from '../test/support/cli.js';
import { Editor } from '../test/support/editor.js';
import { buildFixture } from '../test/support/fixtures.js';
import { buildBlink, buildWaiter, startWaiter } from '../test/support/programs.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { startBareDebugger, stopBareDebugger } from './bare-debugger.js';
import { medians, millisecondsOf, netcoredbg, ratio, untilQuiet, type Figure } from './measure.js';

export async function* speeds(sandbox: Sandbox): AsyncGenerator<Figure> {
  const { exe, dll } = sandbox.stage(await buildBlink());
  const runTime = async (env = {}) => {
    const { go, ended } = await readyToExec(sandbox, exe, env);
    return millisecondsOf(() => (go(), ended));
  };

  const [bare, builtin] = await medians(30, runTime, () => toFirstStop(sandbox, exe, 'builtin'));
  yield { name: 'Start to first stop, built-in, against a bare run', measured: ratio(builtin, bare), target: '1.3 ×' };

  if (netcoredbg) {
    const [launched, caught] = await medians(
      30,
      () => toOwnEntryStop(sandbox, dll),
      () => toFirstStop(sandbox, exe, netcoredbg!),
    );
    yield {
      name: 'Start to first stop, netcoredbg, against its own launch',
      measured: ratio(caught, launched),
      target: '1.15 ×',
    };
  }

  yield {
    name: 'Time added to a request',
    measured: await addedToRequest(sandbox),
    target: '0.3 ms',
  };

  const [node, armed] = await medians(
    30,
    () => millisecondsOf(() => sandbox.start(process.execPath, ['-e', '0']).ended),
    () => toArmed(sandbox),
  );
  yield { name: 'Command to armed, against `node -e 0`', measured: ratio(armed, node), target: '2.5 ×' };

  const hook = JSON.parse((await startCli(sandbox, ['env', '--json']).ended).stdout);
  const emptyHook = { DOTNET_STARTUP_HOOKS: (await buildFixture('EmptyHook')).dll };
  const [plain, hooked, least] = await medians(
    200,
    runTime,
    () => runTime(hook),
    () => runTime(emptyHook),
  );
  yield {
    name: 'A run with the hook and no proxy, against an empty hook',
    measured: `${ratio(hooked, least)}; against a bare run: ${(hooked / plain).toFixed(2)} ×`,
    target: '1.05 ×',
  };

  // Freezing the proxy is the quickest way to take it away and bring it back.
  const proxy = startHeadless(sandbox, ['--wait', sandbox.token]);
  await proxy.next('waiting');
  await untilQuiet(sandbox);
  const runAfter = (signal: NodeJS.Signals) => async () => {
    proxy.child.kill(signal);
    // It first catches up on what happened while it was frozen.
    await delay(40);
    return runTime();
  };
  const [alone, aloneAgain, watched] = await medians(
    150,
    runAfter('SIGSTOP'),
    runAfter('SIGSTOP'),
    runAfter('SIGCONT'),
  );
  proxy.child.kill('SIGTERM');
  await proxy.ended;
  yield {
    name: 'A run that does not match, beside a waiting proxy',
    measured: `${ratio(watched, alone)}; two sets with no proxy: ${(aloneAgain / alone).toFixed(2)} ×`,
    target: '1 ×',
  };
}

/** Starts a shell that will `exec` the program, so that the time that this large process takes to fork is left out. */
async function readyToExec(sandbox: Sandbox, exe: string, env = {}) {
  const { lines, child, ended } = sandbox.start('sh', ['-c', 'echo ready; read go; exec "$0"', exe], { env });
  await lines.next((line) => line === 'ready');
  return { go: () => child.stdin.write('\n'), ended };
}

async function toFirstStop(sandbox: Sandbox, exe: string, debuggerOption: string) {
  const editor = await Editor.attach(sandbox, { processName: exe, debugger: debuggerOption });
  const target = await readyToExec(sandbox, exe);
  await untilQuiet(sandbox);
  const milliseconds = await millisecondsOf(() => (target.go(), editor.event('stopped')));
  await Promise.all([editor.disconnect(), target.ended]);
  return milliseconds;
}

async function toOwnEntryStop(sandbox: Sandbox, program: string) {
  const editor = await startBareDebugger(sandbox, netcoredbg!);
  const milliseconds = await millisecondsOf(() =>
    Promise.all([
      editor.request('launch', { program, stopAtEntry: true }),
      editor.request('configurationDone'),
      editor.event('stopped'),
    ]),
  );
  await stopBareDebugger(editor);
  return milliseconds;
}

async function toArmed(sandbox: Sandbox) {
  const start = performance.now();
  const proxy = startHeadless(sandbox, ['--wait', sandbox.token]);
  await proxy.next('waiting');
  const milliseconds = performance.now() - start;
  proxy.child.kill('SIGTERM');
  await proxy.ended;
  return milliseconds;
}

/** Times a `threads` request to the built-in debugger: directly, through a plain pipe, and through the proxy. */
async function addedToRequest(sandbox: Sandbox) {
  const { exe } = sandbox.stage(await buildWaiter(), 'waiter');
  const targets = await Promise.all([1, 2, 3].map(() => startWaiter(sandbox, exe)));
  const bare = [await startBareDebugger(sandbox, 'builtin'), await startBareDebugger(sandbox, 'builtin', true)];
  for (const [index, editor] of bare.entries()) {
    await Promise.all([
      editor.request('attach', { processId: targets[index].pid }),
      editor.request('configurationDone'),
    ]);
    await editor.request('pause', { threadId: targets[index].pid });
  }
  const editors = [...bare, await Editor.attach(sandbox, { processId: targets[2].pid })];
  await Promise.all(editors.map((editor) => editor.stop()));

  const roundTrip = (editor: Editor) => () => millisecondsOf(() => editor.request('threads'));
  const [direct, piped, proxied] = await medians(2000, ...editors.map(roundTrip));
  await Promise.all(editors.map(stopBareDebugger));
  await Promise.all(targets.map(({ child, ended }) => (child.stdin.end(), ended)));
  return `${(proxied - direct).toFixed(2)} ms (a bare pipe in Node adds ${(piped - direct).toFixed(2)} ms)`;
}
