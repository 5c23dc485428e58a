// What the doctor tries under each debugger, with the tiny program in agent/probe.
import type { AttachOptions } from '../../../protocol/options.js';
import { customRequests, type Hold } from '../../../protocol/reports.js';
import type { DebugSession } from '../../api/debug-session.js';
import type { Stop } from '../../client/inspect.js';

export interface Trial {
  name: string;
  /** The text that is printed if the trial passes. */
  success: string;
  /** Set only for a trial that needs the gate. It tells the users of systems with no gate what to use instead. */
  withoutGate?: string;
  /** Whether the stop is in the program, in a library that the program loads, or in the program's wait loop. */
  place: 'program' | 'library' | 'wait loop';
  /** Whether the session starts the program as its command, with the hook's variables. If not, it starts separately. */
  isCommand?: boolean;
  /** Whether the program has a runtimeconfig.dev.json, as the .NET 11 SDK writes one. */
  hasDevFile?: boolean;
  options?: AttachOptions;
  /** The trial passes only if one of `holds` held the program. `notHeld` is the message for when none did. */
  holds: Hold[];
  notHeld: string;
  /** What is done at the stop. By default the program is continued. */
  atStop?(session: DebugSession, stop: Stop): Promise<void>;
}

const useCommand = 'start programs with -- COMMAND or after "attach-proxy env"';

const byHook = {
  place: 'program',
  isCommand: true,
  options: { gate: false },
  holds: ['hook'],
  notHeld:
    'The hook did not hold the program. Check that programs may load assemblies from the home folder, or set ATTACH_PROXY_HOME to another.',
} satisfies Partial<Trial>;

const byLink = {
  place: 'program',
  holds: ['gate', 'hook'],
  notHeld: `A program that something else started was not held. Until that is fixed, ${useCommand}.`,
} satisfies Partial<Trial>;

export const gateTrial: Trial = {
  name: 'gate',
  success: 'Stopped a program on its first line, and let it finish.',
  withoutGate: 'The startup hook is used here instead.',
  place: 'program',
  isCommand: true,
  holds: ['gate'],
  notHeld: `Linux did not hold the program as it started. That needs glibc, and a /dev/shm in which files can be written and locked. Otherwise, ${useCommand}.`,
};

export const hookTrial: Trial = { ...byHook, name: 'hook', success: gateTrial.success };

export const furtherTrials: Trial[] = [
  { ...byLink, name: 'link', success: 'Stopped a program that something else started.' },
  {
    ...byLink,
    name: 'dev file',
    success: 'Did the same beside a runtimeconfig.dev.json, and put that file back.',
    hasDevFile: true,
  },
  { ...byHook, name: 'library hook', success: 'Stopped on the first line of a plug-in.', place: 'library' },
  {
    name: 'library lock',
    success: 'Did the same in a host that something else started.',
    withoutGate: `Here, ${useCommand}.`,
    place: 'library',
    holds: ['gate', 'hook'],
    notHeld: `The program was not held as it opened the library. That needs a file system on which files can be locked. Otherwise, ${useCommand}.`,
  },
  {
    name: 'wait loop',
    success: 'Stopped a program that called WaitForDebugger().',
    place: 'wait loop',
    holds: ['agent'],
    notHeld: 'The program was not found in its wait loop. Check that programs may write to the home folder.',
  },
  { ...byHook, name: 'step', success: 'Stepped over a line, and read the variable that it set.', atStop: step },
  { ...byHook, name: 'call', success: 'Called a method in the stopped program.', atStop: call },
  {
    ...byHook,
    name: 'detach',
    success: 'Detached from the stopped program, which then finished.',
    atStop: (session) => session.request(customRequests.detach),
  },
];

export const otherDebugger = 'Try another debugger with --debugger.';

/** The first stop is on the opening brace of Main, so the second step passes its first statement. */
async function step(session: DebugSession): Promise<void> {
  await session.stepOver();
  await session.nextStop();
  await session.stepOver();
  const { reason, locals } = await session.nextStop();
  if (reason !== 'step') throw new Error(`A step ended in a stop for another reason (${reason}). ${otherDebugger}`);
  if (locals.answer !== '42') throw new Error(`A variable read ${locals.answer}, and not 42. ${otherDebugger}`);
  await session.continue();
}

async function call(session: DebugSession, { pid }: Stop): Promise<void> {
  const result = await session.evaluate('Program.OwnPid()');
  if (result !== String(pid)) throw new Error(`A call gave ${result}, and not ${pid}. ${otherDebugger}`);
  await session.continue();
}
