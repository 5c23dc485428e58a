import { readdirSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { execaSync } from 'execa';
import { describe, expect, onTestFinished } from 'vitest';
import { builtinDebugger } from '../../adapter/debuggers/builtin.js';
import { Gate } from '../../adapter/platform/linux/gate.js';
import { readStat } from '../../adapter/platform/linux/proc.js';
import { attempt } from '../../protocol/errors.js';
import { Editor } from '../support/editor.js';
import { buildFixture, lineOf, repo, type Fixture } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';

const sources = path.join(repo, 'test/fixtures/Debuggee');
const sdk = parseInt(execaSync('dotnet', ['--version']).stdout);

/** How every scene but the crash ends. */
export const ranToItsEnd = { exitCode: 7, stdout: expect.stringMatching(/done$/) };

export const debugBuild = () => buildFixture('Debuggee');
export const releaseBuild = () => buildFixture('Debuggee', { properties: { Configuration: 'Release' } });

export interface Setup {
  build?: () => Promise<Fixture>;
  debugger?: string;
  /** Each is the name of a marker in the source, or a place with a condition. */
  breakpoints?: (string | { file: string; line: number; condition?: string; column?: number; logMessage?: string })[];
  functions?: string[];
  filters?: string[];
  /** More arguments for `attach`. */
  options?: object;
}

/** Runs a suite with each debugger on the SDK's runtime, then with the built-in one on each older runtime. */
export function describeEverywhere(title: string, suite: (setup: Setup, isBuiltin: boolean) => void) {
  describeEachDebugger(title, (option, name) => suite({ debugger: option }, name === 'builtin'));
  for (const version of [6, 8, 9].filter((version) => version < sdk)) {
    describe(`${title} (builtin, .NET ${version})`, { tags: ['other-runtime'] }, () =>
      suite({ build: buildFor(version) }, true),
    );
  }
}

/** Runs a suite on the SDK's runtime and on .NET 8, whose private fields and threads differ. */
export function describeEachRuntime(title: string, suite: (setup: Setup) => void) {
  for (const version of new Set([sdk, 8])) {
    const tags = version === sdk ? [] : ['other-runtime'];
    describe(`${title} (.NET ${version})`, { tags }, () =>
      suite({ build: version === sdk ? debugBuild : buildFor(version) }),
    );
  }
}

function buildFor(version: number) {
  const properties = { TargetFramework: `net${version}.0`, SelfContained: 'true', UseCurrentRuntimeIdentifier: 'true' };
  return () => buildFixture('Debuggee', { properties });
}

/** The line marked `@marker`, in whichever of the fixture's files it is. */
export function at(marker: string) {
  for (const file of readdirSync(sources).filter((name) => name.endsWith('.cs'))) {
    const place = attempt(() => lineOf(path.join(sources, file), marker));
    if (place) return place;
  }
  throw new Error(`No line is marked @${marker}`);
}

/** Runs a scene of the fixture under the proxy, with either debugger. */
export async function play(scene: string, setup: Setup = {}, sandbox = useSandbox()) {
  const editor = Editor.open(sandbox);
  onTestFinished(async () => void (await editor.disconnect().catch(() => {})));
  const target = await startAtGate(sandbox, await (setup.build ?? debugBuild)(), scene);
  const options = { processId: target.pid, debugger: setup.debugger, breakOnAttach: 'never', ...setup.options };
  await editor.configure(options, placesOf(setup));
  await editor.report('attached');
  await setFilters(editor, setup);
  target.release();
  return { editor, target };
}

/** Starts the built-in debugger with no proxy in front of it. */
export async function openDebugger(sandbox: Sandbox, setup: Setup = {}) {
  const { command, args } = builtinDebugger([]);
  const editor = new Editor(sandbox.start(command, args, { raw: true, env: { DOTNET_EnableDiagnostics: '0' } }));
  await editor.request('initialize', { adapterID: 'test' });
  const places = placesOf(setup);
  for (const file of new Set(places.map((place) => place.file))) {
    await editor.setBreakpoints(
      file,
      places.filter((place) => place.file === file),
    );
  }
  await setFilters(editor, setup);
  return editor;
}

/** Gives the answer to `configurationDone`, which tells how the attach went. */
export function attach(editor: Editor, processId: number, options: object = {}) {
  editor.write({ type: 'request', command: 'attach', arguments: { processId, ...options } });
  return editor.send('configurationDone');
}

/** Starts a scene and holds it at the gate. A shell waits in its place until the gate is there, so there is no race. */
export async function startAtGate(sandbox: Sandbox, { exe }: Fixture, scene: string) {
  const target = sandbox.start('sh', ['-c', 'read go; exec "$@"', 'sh', exe, ...scene.split(' ')]);
  let gate = Gate.place({ pid: target.pid, start: readStat(target.pid)!.start });
  const release = () => {
    gate?.lift();
    gate = undefined;
  };
  onTestFinished(release);
  target.child.stdin.write('\n');
  while (!gate!.isReached) await setTimeout(1);
  return { ...target, release };
}

/** Runs a scene of the fixture under the built-in debugger, with no proxy. */
export async function playDirectly(scene: string, setup: Setup = {}, sandbox = useSandbox()) {
  const editor = await openDebugger(sandbox, setup);
  const target = await startAtGate(sandbox, await (setup.build ?? debugBuild)(), scene);
  expect(await attach(editor, target.pid, setup.options)).toMatchObject({ success: true });
  target.release();
  return { editor, target };
}

/** The variables of a frame, by name. */
export async function locals(editor: Editor, { frames }: { frames: any[] }, depth = 0) {
  const { scopes } = await editor.request('scopes', { frameId: frames[depth].id });
  return children(editor, scopes[0]);
}

export async function children(editor: Editor, { variablesReference }: any, page: object = {}) {
  const { variables } = await editor.request('variables', { variablesReference, ...page });
  return Object.fromEntries(variables.map((variable: any) => [variable.name, variable])) as Record<string, any>;
}

export const shown = (variables: Record<string, any>) =>
  Object.fromEntries(Object.entries(variables).map(([name, { value }]) => [name, value]));

/** Evaluates each expression at the last stop, and reports every answer that differs. */
export async function expectAnswers(editor: Editor, answers: Record<string, string>) {
  for (const [expression, answer] of Object.entries(answers)) {
    expect.soft(await editor.evaluate(expression).catch(String), expression).toBe(answer);
  }
}

/** Takes each step in turn, and expects it to end on its marker. */
export async function expectSteps(editor: Editor, steps: [Parameters<Editor['go']>[0], string][]) {
  for (const [command, marker] of steps)
    expect(await editor.go(command), `${command} to ${marker}`).toMatchObject(at(marker));
}

function placesOf({ breakpoints = [] }: Setup) {
  return breakpoints.map((place) => (typeof place === 'string' ? at(place) : place));
}

async function setFilters(editor: Editor, { functions, filters }: Setup) {
  if (functions) await editor.request('setFunctionBreakpoints', { breakpoints: functions.map((name) => ({ name })) });
  if (filters) await editor.request('setExceptionBreakpoints', { filters });
}
