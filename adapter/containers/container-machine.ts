import * as z from 'zod/mini';
import { ProxyError } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import type { Debugger } from '../debuggers/debugger.js';
import type { Machine } from '../machines/machine.js';
import { diagnosticsSwitchIn } from '../targets/attachable.js';
import { diagnosticsOff, endedFirst } from '../targets/refusals.js';
import { resolveWanted } from '../targets/resolve-wanted.js';
import type { Target } from '../targets/target.js';
import type { Wanted } from '../targets/wanted.js';
import { ContainerCatcher } from './catcher.js';
import { claimInContainer } from './claim-by-pid.js';
import { Container } from './container.js';
import { variablesIn } from './details.js';
import { findEngines } from './engine.js';
import { filesOf } from './files.js';
import { HeldRun } from './held-run.js';
import { execArguments } from './helper.js';
import { debuggerAssembly } from './payload.js';
import { parseRunCommand, type RunCommand } from './run-command.js';

/** Returns undefined unless the settings name a container, or have a command that runs a container. */
export function containerMachine(settings: Settings, attach: Record<string, unknown>): Machine | undefined {
  const command = runCommandIn(settings);
  if (!command && settings.container === undefined) return undefined;
  const engineOptions = command?.engineOptions ?? z.array(z.string()).safeParse(attach.containerEngineOptions).data;
  const engines = findEngines(settings.containerEngine ?? command?.program, engineOptions ?? [], settings);
  const run = command && new HeldRun(command, engines[0]!);
  const container = new Container(engines, settings.container ?? '');
  const place = command ? `a new container of ${command.rest[0]}` : `the container ${settings.container}`;
  const isAlive = (target: Target): boolean => container.find(target) !== undefined;
  const environmentOf = (target: Target): NodeJS.ProcessEnv => variablesIn(container.find(target)?.variables ?? []);

  return {
    resolveWanted: (...args) => wantedIn(place, ...args),
    catchTargets: (...args) => new ContainerCatcher(container, run, ...args),
    claimByPid: (pid, parent) => claimInContainer(container, pid, parent),
    addHold: (words, env) => ({ words: run?.start() ?? words, env }),
    isCommand: ({ pid }) => run?.isDetached === false && pid === 1,
    isAlive,
    refresh: () => container.refresh(),
    environmentOf,
    mainThreadOf: ({ pid }) => pid,
    chooseDebugger,
    startsDebuggerAhead: false,
    async untilAttachable(target) {
      if (!container.helper) await container.refresh();
      const [process, installation, variables] = [
        container.find(target),
        container.helper?.installation,
        environmentOf(target),
      ];
      if (!process || !installation) throw new ProxyError('attach-failed', endedFirst(target));
      const variable = diagnosticsSwitchIn(variables);
      if (variable) throw new ProxyError('attach-failed', diagnosticsOff(target, variable));
      // The debugger runs as the target's user, because in a container even root may not debug another user's process.
      const options = [`--user=${process.user}`, `--env=TMPDIR=${variables.TMPDIR ?? ''}`];
      const { program, env } = installation.container.engine;
      const args = execArguments(installation, debuggerAssembly, options);
      return (spec) => ({ ...spec, command: program, args: [...args, ...(settings.debuggerArgs ?? [])], env });
    },
    mayHaveDebugger: isAlive,
    targetDiesWithDebugger: false,
    files: filesOf(container),
    foreignScheme: 'container',
    optionsForChild: () => ({
      container: container.details?.id,
      containerEngine: container.engines[0]!.program,
      containerEngineOptions: engineOptions,
      env: settings.env,
      debugger: 'builtin',
    }),
    close: async () => void (await Promise.all([container.close(), run?.close()])),
  };
}

/**
 * Parses the user's command if it is the `docker run` or `podman run` that starts the container to debug. A command
 * that runs a different container from the named container is treated as an ordinary command.
 */
function runCommandIn({ command = [], container, containerEngine, processId }: Settings): RunCommand | undefined {
  const run = processId === undefined ? parseRunCommand(command, containerEngine) : undefined;
  const name = run?.options.findLast((option) => option.name === '--name')?.value;
  return container === undefined || container === name ? run : undefined;
}

/** Works out what to wait for. Only names are matched, because paths in the container differ from the paths here. */
async function wantedIn(place: string, ...[settings, ...rest]: Parameters<typeof resolveWanted>): Promise<Wanted> {
  const anyProgram = { ...settings, followsBreakpoints: false, project: undefined, assembly: undefined };
  const { description, arrival, criteria, assemblies, advice } = await resolveWanted(
    settings.followsBreakpoints ? anyProgram : settings,
    ...rest,
  );
  return {
    description: `${description} in ${place}`,
    // We are never certain that a program did not start. Without the hook, it may end before the helper is running.
    arrival: () => `${arrival(false)} in ${place}`,
    criteria: { names: criteria.names, assemblies: criteria.assemblies, argsPattern: criteria.argsPattern },
    assemblies,
    advice: settings.agent ? advice : () => 'Check the names, and that the container runs .NET 8 or later.',
  };
}

/** The debugger's command is left empty. It depends on the target, so `untilAttachable` fills it in. */
function chooseDebugger({ debugger: choice, isDebuggerGiven }: Settings): Debugger {
  if (isDebuggerGiven && choice !== 'auto' && choice !== 'builtin') {
    const message = `Only the built-in debugger can be copied into a container, but "debugger" (--debugger) is ${JSON.stringify(choice)}. Leave it out.`;
    throw new ProxyError('usage', message);
  }
  return {
    name: 'builtin',
    command: '',
    args: [],
    pausesAtEntry: true,
    isRemote: true,
    failureAdvice: 'Check that the container has memory to spare, and a /tmp that its program can write to.',
  };
}
