import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runHeadless } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { lineOf } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink } from '../support/programs.js';
import { library, noBuildServers, project, writeBlink, writeFiles } from '../support/projects.js';
import { useSandbox } from '../support/use-sandbox.js';

describeEachDebugger('project', (debuggerOption) => {
  test(
    'with nothing named, waits for a program that is not built yet and stops on its first line',
    { tags: ['slow'] },
    async () => {
      const sandbox = useSandbox();
      const source = writeBlink(sandbox, 'src/Café/App.csproj', '<AssemblyName>Shop.Till</AssemblyName>');
      writeFiles(sandbox, {
        'Shop.slnx': '<Solution><Project Path="src\\Café\\App.csproj" /><Project Path="Lib/Lib.csproj" /></Solution>',
        'Lib/Lib.csproj': library,
        'Directory.Build.props':
          '<Project><PropertyGroup><UseArtifactsOutput>true</UseArtifactsOutput></PropertyGroup></Project>',
      });
      const editor = await Editor.attach(sandbox, { debugger: debuggerOption }, [lineOf(source, 'print')]);
      expect(editor.reports('waiting')).toMatchObject([{ event: 'waiting', target: 'Shop.Till (App.csproj)' }]);

      const run = sandbox.start('dotnet', ['run', '--project', 'src/Café'], { env: noBuildServers });
      expect(await editor.stop()).toMatchObject({ reason: 'entry', ...lineOf(source, 'entry') });
      expect(await editor.go()).toMatchObject({ reason: 'breakpoint', ...lineOf(source, 'print') });
      await editor.resume();
      expect(await run.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
    },
  );

  test('passes over a program of the same name from another folder', async () => {
    const sandbox = useSandbox();
    const blink = await buildBlink();
    writeFiles(sandbox, { 'Blink/Blink.csproj': project() });
    const [stranger, own] = [sandbox.stage(blink, 'Other/bin'), sandbox.stage(blink, 'Blink/bin/Release')];
    const editor = await Editor.attach(sandbox, { project: 'Blink/Blink.csproj', debugger: debuggerOption });

    expect((await sandbox.start(stranger.exe).ended).exitCode).toBe(7);
    const { pid } = sandbox.start(own.exe);
    expect(await editor.report('attached')).toMatchObject({ pid, program: own.dll });
    expect(await editor.stop()).toMatchObject({ reason: 'entry' });
    await editor.disconnect();
  });
});

test('no project, never built and not running are told apart', { tags: ['slow'] }, async () => {
  const sandbox = useSandbox();
  const failure = async () => {
    const { exitCode, events } = await runHeadless(sandbox, ['--project', '--timeout', '0.1']);
    return { exitCode, ...events('error')[0] };
  };
  expect(await failure()).toMatchObject({ exitCode: 2, code: 'no-project' });

  writeFiles(sandbox, { 'Blink.csproj': project() });
  const neverBuilt = /There is no Blink\.dll in \S+\/bin\/Debug\//;
  expect(await failure()).toMatchObject({ exitCode: 124, message: expect.stringMatching(neverBuilt) });

  cpSync((await buildBlink()).folder, path.join(sandbox.folder, 'bin/Staging'), { recursive: true });
  const notRunning = /It is built as \S+\/bin\/Staging\/Blink\.dll\. Start it/;
  expect(await failure()).toMatchObject({ exitCode: 124, message: expect.stringMatching(notRunning) });
});
