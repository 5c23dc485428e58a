import { errorCodes } from '../../../protocol/errors.js';
import { chooseDebugger } from '../../debuggers/choose.js';
import { findNetcoredbg } from '../../debuggers/netcoredbg.js';
import { platform } from '../../platform/index.js';
import { privateFolder } from '../../platform/private-folder.js';
import { findDotnet } from '../../support/find-executable.js';
import { home } from '../../support/places.js';
import { paint, print } from '../../terminal/screen.js';
import { jsonLine, printable } from '../../terminal/text.js';
import { check, skipped, type Check } from './check.js';
import { checkProbeRuns, runTrial } from './probe.js';
import { summarize } from './summary.js';
import { furtherTrials, gateTrial, hookTrial, type Trial } from './trials.js';

/** Checks this machine by debugging a tiny program. Resolves with the exit status. */
export async function doctor(flags: { json?: boolean; debugger?: string }, signal: AbortSignal): Promise<number> {
  const checks: Check[] = [];
  for await (const check of examine(flags.debugger, signal)) {
    if (signal.aborted) return 0;
    checks.push(check);
    if (!flags.json) print(describe(check));
  }
  const failures = checks.filter(({ status }) => status === 'failed').length;
  const summary = await summarize(checks);
  if (flags.json) {
    print(jsonLine({ ok: failures === 0, checks, summary }));
  } else {
    print(`\nFor a bug report, paste this:\n\n\`\`\`\n${printable(summary)}\n\`\`\``);
    print(failures === 0 ? '\nThis machine is ready.' : `\n${failures} of ${checks.length} checks failed.`);
  }
  return failures === 0 ? 0 : errorCodes['attach-failed'].status;
}

async function* examine(only: string | undefined, signal: AbortSignal): AsyncGenerator<Check> {
  const basics = [
    await check('home', () => (privateFolder('handshake'), home())),
    await check('dotnet', () => checkProbeRuns(findDotnet())),
  ];
  yield* basics;
  if (basics.some(({ status }) => status === 'failed')) return;

  const { runsBuiltinDebugger } = platform.conventions;
  const usual = [
    ...(runsBuiltinDebugger ? ['builtin'] : []),
    'netcoredbg',
    process.env.ATTACH_PROXY_DEBUGGER || 'auto',
  ].filter((each) => each !== 'auto');
  for (const choice of only === undefined ? new Set(usual) : [only]) {
    const isOptional =
      runsBuiltinDebugger && choice === 'netcoredbg' && choice !== (only ?? process.env.ATTACH_PROXY_DEBUGGER);
    if (isOptional && !findNetcoredbg()) {
      yield skipped(choice, 'It is optional, and was not found. "attach-proxy install netcoredbg" fetches it.');
    } else {
      yield* examineDebugger(choice, signal);
    }
  }
}

async function* examineDebugger(choice: string, signal: AbortSignal): AsyncGenerator<Check> {
  let name = choice;
  const found = await check(choice, () => {
    const spec = chooseDebugger({ debugger: choice, cwd: '.' });
    name = spec.name;
    return [spec.command, ...spec.args].join(' ');
  });
  yield { ...found, name };
  if (found.status === 'failed') return;

  const attempt = async (trial: Trial): Promise<Check> =>
    trial.withoutGate && !platform.gates?.canHold
      ? skipped(`${name}, ${trial.name}`, `This check applies only to Linux with glibc. ${trial.withoutGate}`)
      : check(`${name}, ${trial.name}`, () => runTrial(trial, choice, signal));
  const gate = await attempt(gateTrial);
  yield gate;
  const hook = await attempt(hookTrial);
  yield hook;
  // Skip the trials that depend on a hold that has failed, since they would only repeat that failure.
  if (gate.status !== 'ok' && hook.status !== 'ok') return;
  for (const trial of furtherTrials) {
    if (!(trial.withoutGate && gate.status === 'failed')) yield attempt(trial);
  }
}

function describe({ name, status, detail }: Check): string {
  const style = ({ ok: 'green', failed: 'red', skipped: 'dim' } as const)[status];
  return `${paint(style, status.padEnd(7))}  ${printable(`${name.padEnd(25)}  ${detail}`)}`;
}
