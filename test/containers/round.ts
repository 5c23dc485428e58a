// One fault at one moment of a session in a container. The tests play a few such rounds, and the benchmark many.
import assert from 'node:assert/strict';
import path from 'node:path';
import { within } from '../../adapter/support/deadline.js';
import { attempt } from '../../protocol/errors.js';
import { Editor, isTerminated } from '../support/editor.js';
import { processesOf, until } from '../support/leftovers.js';
import { Sandbox } from '../support/sandbox.js';
import { image, service, suspended, type Engine } from './engine.js';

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
export async function playRound(engine: Engine, plan: Plan) {
  const sandbox = engine.enter(new Sandbox());
  try {
    await play(engine, sandbox, plan);
  } finally {
    await sandbox.dispose();
    await engine.remove(sandbox.token);
  }
}

async function play(engine: Engine, sandbox: Sandbox, { way, moment, fault }: Plan) {
  const name = sandbox.token;
  const run = ['run', '--detach', '--name', name, ...(way === 'suspended' ? suspended : []), image, ...service, '2'];
  if (way === 'suspended') await engine.run(...run);
  const target = way === 'run' ? { command: [engine.name, ...run] } : { container: name };
  const cwd = path.dirname(engine.service.source());
  const editor = await Editor.attach(sandbox, { ...target, cwd, breakOnAttach: 'never' }, [engine.service.at('turn')]);

  const clientsOf = (program: string) =>
    processesOf(sandbox).filter(({ argv }) => argv.includes('exec') && argv.at(-1)!.endsWith(`${program}.dll`));
  if (moment === 'at a breakpoint') assert.equal((await editor.stop()).line, engine.service.at('turn').line);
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
    await engine.run('stop', '--time=0', name);
    await editor.messages.next(isTerminated);
    // If the program ends before the debugger has attached, that is reported as a failure to attach.
    for (const { message } of editor.reports('error'))
      assert.match(message, moment === 'attaching' ? /ended before/ : /^$/);
    return;
  }
  if (fault === "helper's exec killed" && moment === 'at a breakpoint')
    assert.equal(await editor.evaluate('turn'), '1');
  if (fault === "helper's exec killed") await editor.disconnect();
  if (fault === "debugger's exec killed") await editor.messages.next(isTerminated);
  const status = await within(60_000, exitStatusOf(engine, name));
  // A runtime that has been suspended for five seconds says so before the program's own output.
  const output = (await engine.run('logs', name)).replace(
    /^The runtime has been configured to pause.*?Suspend=1\n/s,
    '',
  );
  assert.deepEqual([status, output], ['7', 'started\nturn 1\nturn 2']);
}

/** `wait` returns at once for a container that has been created and has yet to start. */
async function exitStatusOf(engine: Engine, name: string) {
  while ((await engine.run('inspect', '--format={{.State.Status}}', name)) === 'created');
  return engine.run('wait', name);
}
