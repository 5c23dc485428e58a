// @module-tag slow
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Editor } from '../support/editor.js';
import { lineOf } from '../support/fixtures.js';
import { processesOf, until } from '../support/leftovers.js';
import { describeEachDebugger } from '../support/peers.js';
import { noBuildServers, project, writeFiles } from '../support/projects.js';
import { useSandbox } from '../support/use-sandbox.js';

const program = `var version = 1;
Console.WriteLine($"version {version}"); // @print
Thread.Sleep(Timeout.Infinite);
`;

describeEachDebugger('reattach under dotnet watch', (debuggerOption) => {
  test('follows a restart into the edited program, with the same breakpoints', async () => {
    const sandbox = useSandbox();
    writeFiles(sandbox, { 'App/App.csproj': project(), 'App/Program.cs': program });
    const print = lineOf(`${sandbox.folder}/App/Program.cs`, 'print');
    const editor = await Editor.attach(sandbox, { project: 'App', reattach: true, debugger: debuggerOption }, [print]);
    const watch = sandbox.start('dotnet', ['watch', '--no-hot-reload', '--non-interactive'], {
      cwd: `${sandbox.folder}/App`,
      env: noBuildServers,
    });

    expect(await editor.stop()).toMatchObject({ reason: 'entry', line: 1 });
    expect(await editor.go()).toMatchObject({ reason: 'breakpoint', ...print });
    expect(await editor.evaluate('version')).toBe('1');
    await editor.resume();
    await watch.lines.next((line) => line === 'version 1');

    writeFileSync(print.file, readFileSync(print.file, 'utf8').replace('= 1', '= 2'));
    expect(await editor.stop()).toMatchObject({ reason: 'breakpoint', ...print });
    expect(await editor.evaluate('version')).toBe('2');
    const [first, second] = editor.reports('attached');
    expect(editor.reports('exited')).toEqual([{ event: 'exited', pid: first.pid }]);
    expect(second.pid).not.toBe(first.pid);

    expect(editor.reports('notice')).toEqual([]);
    await editor.disconnect();
    await watch.lines.next((line) => line === 'version 2');
  });
});

test('a program that dotnet watch means to hot-reload gets a warning, and the watch ends with the session', async () => {
  const sandbox = useSandbox();
  writeFiles(sandbox, { 'App.csproj': project(), 'Program.cs': program });
  const command = ['dotnet', 'watch', '--non-interactive'];
  const editor = await Editor.attach(sandbox, { reattach: true, command, env: noBuildServers, stopCommand: true });

  expect(await editor.report('notice')).toMatchObject({
    code: 'no-hot-reload',
    message: expect.stringContaining('--no-hot-reload'),
  });
  expect(await editor.stop()).toMatchObject({ reason: 'entry' });
  await editor.disconnect();
  await until('all has ended', () => processesOf(sandbox).length === 0);
});
