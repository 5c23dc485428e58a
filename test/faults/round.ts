import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { timedOut, within } from '../../adapter/support/deadline.js';
import { attempt } from '../../protocol/errors.js';
import { runHeadless, startCli } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import type { Fixture } from '../support/fixtures.js';
import { filesLeftBy, isClaimed, processesOf, until } from '../support/leftovers.js';
import { devFileOf, writeDevFile } from '../support/links.js';
import { Sandbox, type Running } from '../support/sandbox.js';

const endings: Record<string, (editor: Editor) => unknown> = {
  disconnect: (editor) => editor.write({ type: 'request', command: 'disconnect' }),
  'end of input': ({ adapter }) => adapter.child.stdin.end(),
  'closed output': ({ adapter }) => adapter.child.stdout.destroy(),
  SIGINT: ({ adapter }) => adapter.child.kill('SIGINT'),
  SIGHUP: ({ adapter }) => adapter.child.kill('SIGHUP'),
  SIGTERM: ({ adapter }) => adapter.child.kill('SIGTERM'),
  'SIGKILL to the group': ({ adapter }) => process.kill(-adapter.pid, 'SIGKILL'),
  'a corrupt frame': ({ adapter }) => adapter.child.stdin.write('Content-Length: 5\r\n\r\n{oops'),
};

/** A session's states in order. The fault may come up to this many milliseconds after each begins. */
const states = {
  arming: 200,
  waiting: 50,
  starting: 40,
  held: 100,
  attached: 40,
  stopped: 20,
  stepping: 60,
  tracing: 80,
};
export type State = keyof typeof states;
export const stateNames = Object.keys(states) as State[];
const holds = [
  { hold: 'gate', hasDevFile: false },
  { hold: 'gate', hasDevFile: true },
  { hold: 'hook', hasDevFile: false },
  { hold: 'hook', hasDevFile: true },
  { hold: 'agent', hasDevFile: false },
];

export interface Plan {
  ending: string;
  state: State;
  hold: string;
  /** Whether the program has a dev file of its own, which the start-up link must put back. */
  hasDevFile: boolean;
  milliseconds: number;
}

/** Each lap tries every ending under every hold, one state later than the last lap, until all have been combined. */
export function planRounds(laps: number, seed: number): Plan[] {
  const lap = holds.flatMap((hold, row) =>
    Object.keys(endings).map((ending, column) => ({ ending, ...hold, shift: row * 3 + column })),
  );
  return fc.sample(fc.noBias(fc.nat(1000)), { seed, numRuns: laps * lap.length }).map((permille, round) => {
    const { shift, ...plan } = lap[round % lap.length];
    const state = stateNames[(seed + shift + Math.floor(round / lap.length)) % stateNames.length];
    return { ...plan, state, milliseconds: Math.round((states[state] * permille) / 1000) };
  });
}

/**
 * Ends the proxy as planned, and throws unless the planned state was reached, the target finishes as it would have and
 * nothing is left behind. Gives the last state that was seen before the fault, which may be one after the planned.
 */
export async function playRound(plan: Plan, survivor: Fixture, debuggerOption: string): Promise<State> {
  const sandbox = new Sandbox();
  try {
    const program = sandbox.stage(survivor);
    const original = plan.hasDevFile ? writeDevFile(program) : undefined;
    const { editor, target, reached } = await interrupt(plan, sandbox, program, debuggerOption);
    assert.ok(isFrom(plan.state, reached), `The fault came while ${reached}, before the session was ${plan.state}.`);
    for (const { hold } of editor.reports('attached')) assert.equal(hold, plan.hold, `It was held by "${hold}".`);

    const result = await within(30_000, target.ended);
    assert.notEqual(result, timedOut, 'The target is stranded.');
    assert.deepEqual({ ...result, stderr: '' }, { exitCode: 7, signal: null, stdout: 'sum 1830', stderr: '' });

    editor.adapter.child.stdin.end();
    await assertNothingLeft(sandbox, [editor.adapter.pid, target.pid], plan.ending.includes('SIGKILL'));
    if (original) assert.deepEqual(devFileOf(program), original, 'Its dev file has changed.');
    return reached;
  } finally {
    for (const { pid } of processesOf(sandbox)) attempt(() => process.kill(pid, 'SIGKILL'));
    await sandbox.dispose();
  }
}

/** Every process must end by itself. Only a proxy that was killed may leave files, until the next one starts. */
export async function assertNothingLeft(sandbox: Sandbox, pids: number[], wasKilled: boolean) {
  await until('the proxy and the debugger have ended', () => processesOf(sandbox).length === 0);
  if (wasKilled && filesLeftBy(sandbox, pids).length > 0)
    await runHeadless(sandbox, ['--wait', sandbox.token, '--timeout', '0.001']);
  assert.deepEqual(filesLeftBy(sandbox, pids), []);
}

async function interrupt(
  { ending, state, hold, hasDevFile, milliseconds }: Plan,
  sandbox: Sandbox,
  program: Fixture,
  debuggerOption: string,
) {
  // Only a start-up link has to move a dev file aside, so rounds with a dev file switch the hook on with a link.
  if (hold === 'hook' && hasDevFile) sandbox.env.ATTACH_PROXY_WATCHER = 'poll';
  const env =
    hold === 'hook' && !hasDevFile ? JSON.parse((await startCli(sandbox, ['env', '--json']).ended).stdout) : {};
  const startTarget = () => sandbox.start(program.exe, hold === 'agent' ? ['wait'] : [], { env });
  const editor = Editor.open(sandbox);
  const breakpoints = state === 'tracing' ? [{ ...program.at('loop'), logMessage: '{sum}' }] : [];
  await editor.configure(
    {
      debugger: debuggerOption,
      processName: program.exe,
      agent: hold === 'agent',
      gate: hold === 'gate' || hasDevFile,
    },
    breakpoints,
  );

  if (isFrom('waiting', state)) await editor.report('waiting');
  const target = isFrom('starting', state) ? startTarget() : undefined;
  if (isFrom('held', state)) await until('the target is held', () => isClaimed(sandbox));
  if (isFrom('attached', state)) await editor.report('attached');
  if (isFrom('stopped', state)) await editor.stop();
  if (state === 'stepping') await editor.go('next').then(() => void keepStepping(editor).catch(() => {}));
  if (state === 'tracing') await editor.resume().then(() => editor.report('trace'));

  await delay(milliseconds);
  const reached = stateOf(editor, sandbox, target);
  endings[ending](editor);
  return { editor, target: target ?? startTarget(), reached };
}

/** Works out the state from what the proxy has reported and written, and not from the plan. */
function stateOf(editor: Editor, sandbox: Sandbox, target: Running | undefined): State {
  const stops = editor.events('stopped');
  const hasBegun: Record<State, boolean> = {
    arming: editor.events('initialized').length > 0,
    waiting: editor.reports('waiting').length > 0,
    starting: target !== undefined,
    held: isClaimed(sandbox),
    attached: editor.reports('attached').length > 0,
    stopped: stops.length > 0,
    stepping: stops.some(({ reason }) => reason === 'step'),
    tracing: editor.reports('trace').length > 0,
  };
  return stateNames.findLast((name) => hasBegun[name])!;
}

function isFrom(first: State, state: State) {
  return stateNames.indexOf(state) >= stateNames.indexOf(first);
}

async function keepStepping(editor: Editor) {
  while (true) await editor.go('next');
}
