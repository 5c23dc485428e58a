import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { BrowserContext } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { builtinDebugger } from '../../../adapter/debuggers/builtin.js';
import { pinnedRelease } from '../../../adapter/debuggers/install/releases.js';
import { attempt } from '../../../protocol/errors.js';
import { until } from '../../support/leftovers.js';
import { makeArchive, startMirror } from '../../support/mirror.js';
import { describeEachDebugger } from '../../support/peers.js';
import { stagePlugin } from '../../support/plugin.js';
import { buildTour, tourFinished } from '../../support/programs.js';
import { Sandbox } from '../../support/sandbox.js';
import { buildExample, type Example } from '../example.js';
import { installVsCode } from './server.js';
import { launchBrowser, Workbench } from './workbench.js';

describe('VS Code', { tags: ['chromium', 'micromamba'], timeout: 300_000 }, () => {
  let sandbox: Sandbox;
  let browser: BrowserContext;
  let example: Example;
  let serve: Awaited<ReturnType<typeof installVsCode>>;
  let address: string;

  beforeAll(async () => {
    sandbox = new Sandbox();
    browser = await launchBrowser(sandbox.makeFolder('browser'));
    [example, serve] = await Promise.all([buildExample(sandbox), installVsCode(sandbox)]);
    address = await serve({ trusted: true });
  });
  afterAll(async () => {
    await browser?.close();
    await sandbox.dispose();
  });

  const open = (folder: string) => Workbench.open(browser, address, folder);

  function writeLaunchJson(options: object) {
    const folder = sandbox.makeFolder('msbuild-tool/.vscode');
    const configurations = [{ name: 'Catch WordCount', type: 'attach-proxy', request: 'attach', ...options }];
    writeFileSync(path.join(folder, 'launch.json'), JSON.stringify({ version: '0.2.0', configurations }, null, 2));
    onTestFinished(() => rmSync(folder, { recursive: true }));
  }

  describeEachDebugger('a launch.json', (debuggerOption, name) => {
    test('catches the tool inside the MSBuild example, and stops in it', async () => {
      writeLaunchJson({ ...example.attach, debugger: debuggerOption });
      const code = await open(example.folder);
      await code.openFile('WordCount/Program.cs');
      await code.setBreakpoint('@break-here');

      await code.press('F5');
      expect(await code.stoppedAt(1)).toContain('Program.cs');
      await code.press('F5');
      await code.stoppedAt(example.breakpoint.line);
      // The view keeps the values of the last stop for a moment.
      await code.see('.debug-variables .monaco-list-row', /count =\s*9$/);
      await code.screenshot(`vscode-${name}`);
      await code.press('F5');

      await code.see('.repl', 'input.txt has 9 words.');
      await code.sessionEnded();
    });
  });

  test('F5 with no launch.json waits for the project', async () => {
    const folder = path.join(example.folder, 'WordCount');
    const code = await open(folder);
    await code.openFile('Program.cs');

    await code.press('F5');
    await code.waitingFor('WordCount');
    await code.screenshot('vscode-waiting');
    expect(await code.find('.notification-toast', 'Waiting').count()).toBe(0);
    const run = example.runTool();
    await code.stoppedAt(1);
    await code.gone('.statusbar-item', 'Waiting for');
    await code.press('F5');

    expect(await run).toMatchObject({ exitCode: 0, stdout: '9' });
    expect(existsSync(path.join(folder, '.vscode'))).toBe(false);
  });

  test('Just Attach has a key, and a click on the status bar cancels the wait', async () => {
    const code = await open(path.join(example.folder, 'WordCount'));

    await code.press('Shift+Alt+P');
    await code.find('.statusbar-item', 'Waiting for WordCount (WordCount.csproj)').first().click();

    await code.sessionEnded();
    await code.gone('.statusbar-item', 'Waiting for');
    expect(await example.runTool()).toMatchObject({ exitCode: 0, stdout: '9' });
  });

  test('Just Attach offers a choice among several projects, and Attach Again keeps it', async () => {
    const code = await open(example.folder);

    await code.run('Attach Proxy: Just Attach');
    expect(await code.see('.notification-toast', 'Choose Project')).toContain('has 2 projects');
    await code.screenshot('vscode-several-projects');
    await code.find('.notification-toast .monaco-button', 'Choose Project').click();
    await code.pick('WordCount');
    await code.waitingFor('WordCount');
    await code.press('Shift+F5');
    await code.sessionEnded();

    await code.run('Attach Proxy: Attach Again');
    await code.waitingFor('WordCount');
    const run = example.runTool();
    await code.stoppedAt(1);
    await code.press('Shift+F5');
    expect(await run).toMatchObject({ exitCode: 0, stdout: '9' });
  });

  test('Wait for Process asks for a program, and the toggle breaks on every method, before and in a session', async () => {
    const tour = sandbox.stage(await buildTour());
    const code = await open(path.dirname(tour.source()));
    const toggle = 'Attach Proxy: Toggle Break on Every Method in This File';
    await code.openFile('Program.cs');
    await code.run(toggle);

    await code.run('Attach Proxy: Wait for Process');
    await code.see('.quick-input-title', 'Wait for Process');
    await code.type(tour.exe);
    await code.press('Enter');
    await code.waitingFor(tour.exe);
    const run = sandbox.start(tour.exe);
    await code.stoppedAt(tour.at('entry').line);
    await code.press('F5');
    expect(await code.stoppedAt(tour.at('twice').line)).toContain('Twice');
    await code.screenshot('vscode-every-method');

    await code.find('.statusbar-item', 'Break on every method').click();
    await code.gone('.statusbar-item', 'Break on every method');
    await code.press('F5');
    expect(await run.ended).toMatchObject(tourFinished);
  });

  test('"all" opens a child session for each match', async () => {
    const { command, ...wait } = example.attach;
    writeLaunchJson({ ...wait, all: true });
    const code = await open(example.folder);
    await code.makeTall();

    await code.press('F5');
    await code.waitingFor('WordCount');
    const runs = [example.runTool(), example.runTool()];
    const children = code.find('.debug-call-stack .session', /pid \d+/);
    await children.nth(1).waitFor();
    await code.stoppedAt(1);
    await code.screenshot('vscode-children');
    expect(new Set(await children.locator('.name').allInnerTexts()).size).toBe(2);

    for (const left of [1, 0]) {
      await children.first().hover();
      await children.first().locator('.codicon-debug-disconnect').click();
      await children.nth(left).waitFor({ state: 'detached' });
    }
    expect(await Promise.all(runs)).toMatchObject([{ stdout: '9' }, { stdout: '9' }]);
    await code.waitingFor('WordCount');
  });

  /** Opens a library, which a host in another folder loads, and sets a breakpoint in it. */
  async function openLibrary(name: string) {
    const plugin = await stagePlugin(sandbox, name);
    const code = await open(path.dirname(plugin.print.file));
    await code.openFile('Plugin.cs');
    await code.setBreakpoint('@print');
    return { code, plugin };
  }

  test('F5 in a library stops in whatever loads it', async () => {
    const { code, plugin } = await openLibrary('Keyed');

    await code.press('F5');
    await code.waitingFor('whatever loads Keyed');
    const host = sandbox.start(plugin.host.exe, ['path', plugin.dll]);
    await code.stoppedAt(plugin.print.line);
    await code.press('Shift+F5');

    expect(await host.ended).toMatchObject({ exitCode: 7 });
  });

  test('what is run in the Debug Terminal stops at the breakpoints, and closing it ends its session', async () => {
    const { code, plugin } = await openLibrary('Typed');

    await code.run('Attach Proxy: Debug Terminal');
    await code.waitingFor('whatever loads Typed');
    await code.typeInTerminal(`${plugin.host.exe} path ${plugin.dll}; echo $? >${sandbox.folder}/status`);
    await code.stoppedAt(plugin.print.line);
    await code.screenshot('vscode-debug-terminal');
    await code.press('Shift+F5');
    await until('the host has ended', () => attempt(() => readFileSync(`${sandbox.folder}/status`, 'utf8')) === '7\n');

    await code.waitingFor('whatever loads Typed');
    await code.run('Terminal: Kill All Terminals');
    await code.gone('.statusbar-item', 'Waiting for');
  });

  test('the command does not inherit the variable that makes Electron a Node, and a failure is shown', async () => {
    writeLaunchJson({ ...example.attach, command: ['sh', '-c', 'echo "as node: [$ELECTRON_RUN_AS_NODE]"'] });
    const code = await open(example.folder);

    await code.press('F5');

    expect(await code.see('.notification-toast', 'The command')).toContain('WordCount');
    expect(await code.see('.repl', 'as node:')).toContain('as node: []');
  });

  test('a missing netcoredbg is installed by a click, and the session starts again', async () => {
    const { command, args } = builtinDebugger([]);
    const archive = makeArchive(sandbox, `[ "$1" = --version ] || exec '${command}' '${args[0]}'`);
    let requests = 0;
    const mirror = await startMirror(
      (_, response) => void (requests++ === 0 ? response.writeHead(503).end() : response.end(archive)),
    );
    pinInExtension(archive, mirror);
    onTestFinished(() => rmSync(path.join(sandbox.home, 'netcoredbg'), { recursive: true, force: true }));
    writeLaunchJson({ ...example.attach, debugger: 'netcoredbg' });
    const settings = { 'attach-proxy.netcoredbgSource': mirror };
    writeFileSync(path.join(example.folder, '.vscode/settings.json'), JSON.stringify(settings));
    const code = await open(example.folder);

    await code.press('F5');
    await code.see('.notification-toast', 'netcoredbg was not found');
    await code.find('.notification-toast .monaco-button', 'Install netcoredbg').click();
    const failure = await code.see('.notification-toast', '503');
    expect(failure).toContain(mirror);
    expect(failure).toContain('name it with the setting attach-proxy.netcoredbgSource');
    await code.screenshot('vscode-failed-install');
    await code.find('.notification-toast .monaco-button', 'Try Again').click();

    expect(await code.stoppedAt(1)).toContain('Program.cs');
    await code.see('.repl', 'with netcoredbg');
  });

  /** Makes the installed extension take this archive for the pinned release, and keeps it from asking GitHub. */
  function pinInExtension(archive: Buffer, mirror: string) {
    const folder = path.join(sandbox.folder, 'extensions');
    const { sha256 } = pinnedRelease();
    // The bundler breaks long lines, even inside a string.
    const read = (file: string) => readFileSync(file, 'utf8').replaceAll('\\\n', '');
    const pinning = readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .map((name) => path.join(folder, name))
      .filter((file) => /\.[cm]?js$/.test(file) && read(file).includes(sha256));
    expect(pinning).not.toEqual([]);
    for (const file of pinning) {
      const text = read(file).replace(sha256, createHash('sha256').update(archive).digest('hex'));
      expect(text).toContain('https://github.com/Samsung/');
      writeFileSync(file, text.replaceAll('https://github.com/Samsung/', `${new URL(mirror).origin}/`));
    }
  }

  test('launch.json is checked against the options', async () => {
    writeLaunchJson({ processId: '${input:pid}', reattach: 'yes' });
    const code = await open(example.folder);

    await code.openFile('.vscode/launch.json');

    await code.see('.markers-panel', 'Expected "boolean"');
    expect(await code.find('.markers-panel .marker-message-line').count()).toBe(1);
  });

  test('F# and VB files take breakpoints too', async () => {
    const folder = sandbox.makeFolder('languages');
    const files = { 'Program.fs': 'printfn "hello"', 'Program.vb': 'Console.WriteLine("hello")' };
    for (const [file, text] of Object.entries(files)) writeFileSync(path.join(folder, file), text);
    const code = await open(folder);

    for (const [file, text] of Object.entries(files)) {
      await code.openFile(file);
      await code.setBreakpoint(text);
    }
    await code.run('View: Show Run and Debug');

    expect(await code.see('.debug-breakpoints', 'Program.vb')).toContain('Program.fs');
  });

  test('an untrusted workspace has no commands, and F5 runs nothing', async () => {
    const proof = path.join(sandbox.folder, 'ran');
    writeLaunchJson({ ...example.attach, command: ['touch', proof] });
    const code = await Workbench.open(browser, await serve({ trusted: false }), example.folder);
    await code.see('.statusbar-item', 'Restricted Mode');

    await code.press('F1');
    await code.type('>Attach Proxy');
    await code.see('.quick-input-list', /No matching commands|similar commands/);
    expect(await code.find('.quick-input-list .monaco-list-row', 'Attach Proxy:').count()).toBe(0);
    await code.press('Escape');
    await code.press('F5');
    await code.find('.monaco-dialog-box .monaco-button', 'Cancel').click();

    await code.gone('.monaco-dialog-box');
    expect(existsSync(proof)).toBe(false);
  });
});
