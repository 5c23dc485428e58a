// A .NET 11 host lets the dev file override runtimeconfig.json.
import { copyFileSync, realpathSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { findDotnet } from '../../adapter/support/find-executable.js';
import { noVariables, startWaiting, switchHooksOff, useSandboxWithLinks } from '../holds/rig.js';
import { runHeadless } from '../support/cli.js';
import { writeDevFile } from '../support/links.js';
import { buildBlink, ranNormally } from '../support/programs.js';
import { installDotnet11, stageOnDotnet11 } from '../support/runtimes.js';

test.for(['symbolic', 'plain'])(
  'a %s link switches hooks on where a project for .NET 11 has them off',
  async (form) => {
    const sandbox = useSandboxWithLinks(form);
    const blink = await stageOnDotnet11(sandbox, await buildBlink());
    switchHooksOff(blink);
    const proxy = await startWaiting(sandbox, blink.exe);

    expect(await sandbox.start(blink.exe, [], noVariables).ended).toMatchObject(ranNormally);

    expect([proxy.waiting.raceFree, (await proxy.next('stopped')).reason]).toEqual([true, 'entry']);
    expect(proxy.events('notice')).toEqual([]);
  },
);

test('so it does for an older project, where .NET 11 is installed beside its runtime', async () => {
  const sandbox = useSandboxWithLinks('symbolic');
  const [root, own] = [sandbox.makeFolder('both'), realpathSync(findDotnet())];
  copyFileSync(own, `${root}/dotnet`);
  symlinkSync(`${(await installDotnet11()).root}/host`, `${root}/host`);
  symlinkSync(`${path.dirname(own)}/shared`, `${root}/shared`);
  sandbox.env.PATH = `${root}:${process.env.PATH}`;
  const blink = sandbox.stage(await buildBlink());
  switchHooksOff(blink);
  const proxy = await startWaiting(sandbox, blink.exe);

  sandbox.start('dotnet', [blink.dll], noVariables);

  expect([proxy.waiting.raceFree, (await proxy.next('stopped')).reason]).toEqual([true, 'entry']);
});

test("the SDK's own file switches them on for a command, with no link", async () => {
  const sandbox = useSandboxWithLinks('symbolic');
  const blink = await stageOnDotnet11(sandbox, await buildBlink());
  switchHooksOff(blink);
  writeDevFile(blink);

  const { events } = await runHeadless(sandbox, ['--wait', blink.exe, '--no-gate', '--', blink.exe]);

  expect(events().slice(0, 3)).toMatchObject([{ raceFree: true }, { hold: 'hook' }, { reason: 'entry' }]);
});
