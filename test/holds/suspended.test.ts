// A program on this machine that has DOTNET_DefaultDiagnosticPortSuspend=1.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startHeadless } from '../support/cli.js';
import { until } from '../support/leftovers.js';
import { buildBlink, ranNormally } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';

async function stage() {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const env = { DOTNET_DefaultDiagnosticPortSuspend: '1', TMPDIR: sandbox.makeFolder('tmp') };
  const start = () => sandbox.start(blink.exe, [], { env });
  const untilSuspended = () => until('it listens', () => readdirSync(env.TMPDIR).length > 0);
  const atEntry = { reason: 'entry', frames: [blink.at('entry')] };
  return { sandbox, blink, start, untilSuspended, atEntry };
}

// After five seconds, a suspended runtime says on its output what it waits for.
const ranAtLast = { ...ranNormally, stdout: expect.stringMatching(/blink 42$/) };

test.each(['--wait', '--pid'])('one that waits already is resumed into the hook, with %s', async (flag) => {
  const { sandbox, blink, start, untilSuspended, atEntry } = await stage();
  const program = start();
  await untilSuspended();
  const proxy = startHeadless(sandbox, [flag, flag === '--pid' ? String(program.pid) : blink.exe, '--no-gate']);
  expect(await proxy.next('attached')).toMatchObject({ hold: 'hook' });
  expect(await proxy.next('stopped')).toMatchObject(atEntry);
  expect(await program.ended).toMatchObject(ranAtLast);
});

test('one that starts during the wait stops on its first line, and the user is told what the variable does', async () => {
  const { sandbox, blink, start, atEntry } = await stage();
  const proxy = startHeadless(sandbox, ['--wait', blink.exe]);
  await proxy.next('waiting');
  const program = start();
  expect(await proxy.next('stopped')).toMatchObject(atEntry);
  expect(proxy.events('notice')).toMatchObject([{ code: 'waits-for-ever' }]);
  expect(await program.ended).toMatchObject(ranAtLast);
});
