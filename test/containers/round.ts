// One fault at one moment of a session in a container. The tests play a few such rounds, and the benchmark many.
import assert from 'node:assert/strict';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { Editor, isTerminated } from '../support/editor.js';
import { processesOf, until } from '../support/leftovers.js';
import { Sandbox } from '../support/sandbox.js';
import { image, service, suspended, type Podman } from './podman.js';

export interface Plan {
  /** `run` adds the hook to the command, and `suspended` is a container that someone else has started. */
  way: 'run' | 'suspended';
  moment: 'starting' | 'attaching' | 'at a breakpoint';
  fault: 'proxy killed' | "debugger's exec killed" | "helper's exec killed" | 'everything killed' | 'container stopped';
}

const faults = [
  'proxy killed',
  "debugger's exec killed",
  "helper's exec killed",
  'everything killed',
  'container stopped',
] as const;

export const plans: Plan[] = [
  { way: 'run', moment: 'starting', fault: 'proxy killed' },
  ...(['run', 'suspended'] as const).flatMap((way) =>
    (['attaching', 'at a breakpoint'] as const).flatMap((moment) => faults.map((fault) => ({ way, moment, fault }))),
  ),
];

/** Throws unless the program runs to its end undisturbed, or the session ends cleanly with its stopped container. */
export async function playRound(podman: Podman, plan: Plan) {
  const sandbox = podman.enter(new Sandbox());
  try {
    await play(podman, sandbox, plan);
  } finally {
    await sandbox.dispose();
    await podman.remove(sandbox.token);
  }
}

async function play(podman: Podman, sandbox: Sandbox, { way, moment, fault }: Plan) {
  const name = sandbox.token;
  const run = ['run', '--detach', '--name', name, ...(way === 'suspended' ? suspended : []), image, ...service, '2'];
  if (way === 'suspended') await podman.run(...run);
  const target = way === 'run' ? { command: ['podman', ...run] } : { container: name };
  const cwd = path.dirname(podman.service.source());
  const editor = await Editor.attach(sandbox, { ...target, cwd, breakOnAttach: 'never' }, [podman.service.at('turn')]);

  const clientsOf = (program: string) =>
    processesOf(sandbox).filter(({ argv }) => argv.includes('exec') && argv.at(-1)!.endsWith(`${program}.dll`));
  if (moment === 'at a breakpoint') assert.equal((await editor.stop()).line, podman.service.at('turn').line);
  else if (moment === 'attaching') await until('the debugger starts', () => clientsOf('debugger').length > 0);
  // The request is answered only once the command has been started, which follows the report at once.
  else await editor.request('threads');

  const [debuggers, helpers] = [clientsOf('debugger'), clientsOf('helper')];
  const victims = {
    'proxy killed': [editor.adapter],
    "debugger's exec killed": debuggers,
    "helper's exec killed": helpers,
    'everything killed': [editor.adapter, ...debuggers, ...helpers],
    'container stopped': [],
  }[fault];
  for (const { pid } of victims) attempt(() => process.kill(pid, 'SIGKILL'));

  if (fault === 'container stopped') {
    await podman.run('stop', '--time=0', name);
    await editor.messages.next(isTerminated);
    // Before the debugger is in, the end of the program is a failure to attach, and is told as one.
    for (const { message } of editor.reports('error'))
      assert.match(message, moment === 'attaching' ? /ended before/ : /^$/);
    return;
  }
  if (fault === "helper's exec killed" && moment === 'at a breakpoint')
    assert.equal(await editor.evaluate('turn'), '1');
  if (fault === "helper's exec killed") await editor.disconnect();
  if (fault === "debugger's exec killed") await editor.messages.next(isTerminated);
  const { stdout: status } = await sandbox.start('/usr/bin/timeout', [
    '60',
    podman.program,
    'wait',
    '--condition=exited',
    name,
  ]).ended;
  assert.deepEqual([status, await podman.run('logs', name)], ['7', 'started\nturn 1\nturn 2']);
}
