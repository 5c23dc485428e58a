import { copyFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { architectureOf, requireSameArchitecture } from '../../adapter/debuggers/architecture.js';
import { builtinDebugger } from '../../adapter/debuggers/builtin.js';
import type { Target } from '../../adapter/targets/target.js';
import { attach, openDebugger } from '../debugger/rig.js';
import { startHeadless } from '../support/cli.js';
import { buildFixture } from '../support/fixtures.js';
import { buildBlink, ranNormally, startWaiter } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';

const other = process.arch === 'x64' ? 'arm64' : 'x64';

/** Blink's own executable, as the SDK builds it for another system. */
async function executableFor(RuntimeIdentifier: string) {
  const { exe } = await buildBlink({ RuntimeIdentifier, SelfContained: 'false' });
  return RuntimeIdentifier.startsWith('win') ? `${exe}.exe` : exe;
}

test.for([
  ['win-x86', /^Blink \(pid 7\) is a 32-bit x86 program, .* or set "debugger" to a netcoredbg for x86\.$/],
  [`osx-${other}`, `Build the program for ${process.arch}, or put a dotnet for ${other} first on PATH.`],
  [`linux-${other}`, `is an ${other} program, but the built-in debugger runs as ${process.arch}, and cannot attach`],
] as const)('a program for %s is refused, with the cure', { tags: ['other-runtime'] }, async ([system, message]) => {
  const target = { name: 'Blink', pid: 7, executable: await executableFor(system) } as Target;
  expect(() => requireSameArchitecture(target, builtinDebugger([]))).toThrow(message);
});

test('a script, a missing file and an assembly for any processor have no architecture', async () => {
  const blink = await buildBlink();
  const files = [blink.exe, blink.source(), `${blink.exe}.absent`, blink.dll];
  expect(files.map(architectureOf)).toEqual([process.arch, undefined, undefined, undefined]);
});

test(
  'a debugger of another architecture is not attached, and the program runs on',
  { tags: ['other-runtime'] },
  async () => {
    const sandbox = useSandbox();
    const { exe } = sandbox.stage(await buildBlink());
    // The command is a script that can run here. Only the library beside it is of the other architecture.
    const command = path.join(sandbox.folder, 'netcoredbg');
    const { command: dotnet, args } = builtinDebugger([]);
    writeFileSync(command, `#!/bin/sh\nexec "${dotnet}" "${args[0]}"\n`, { mode: 0o755 });
    copyFileSync(await executableFor(`linux-${other}`), path.join(sandbox.folder, 'libdbgshim.so'));
    const proxy = startHeadless(sandbox, ['--debugger', command, '--wait', exe]);
    await proxy.next('waiting');

    expect(await sandbox.start(exe).ended).toMatchObject(ranNormally);

    const message = expect.stringContaining(`is an ${process.arch} program, but netcoredbg runs as ${other}`);
    expect(await proxy.next('error')).toMatchObject({ code: 'attach-failed', message });
    expect(proxy.events('attached')).toEqual([]);
  },
);

test(
  'the built-in debugger alone says why it cannot load the library of another architecture',
  { tags: ['other-runtime'] },
  async () => {
    const sandbox = useSandbox();
    const properties = { SelfContained: 'true', UseCurrentRuntimeIdentifier: 'true' };
    const { exe, folder } = sandbox.stage(await buildFixture('Waiter', { properties }));
    copyFileSync(await executableFor(`linux-${other}`), path.join(folder, 'libmscordbi.so'));
    const waiter = await startWaiter(sandbox, exe);

    const { message } = await attach(await openDebugger(sandbox), waiter.pid);

    expect(message).toMatch(/libmscordbi\.so, cannot be loaded .* another architecture .* first on PATH/);
    waiter.child.stdin.end();
    expect(await waiter.ended).toMatchObject({ exitCode: 7 });
  },
);
