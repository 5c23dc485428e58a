import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cliPath } from '../../support/cli.js';
import { repo } from '../../support/fixtures.js';
import { describeEachDebugger } from '../../support/peers.js';
import { stagePlugin } from '../../support/plugin.js';
import { buildTour, tourFinished } from '../../support/programs.js';
import { Sandbox } from '../../support/sandbox.js';
import { useSandbox } from '../../support/use-sandbox.js';
import { buildExample, type Example } from '../example.js';
import { startNeovim } from './neovim.js';

const nvimDap = process.env.ATTACH_PROXY_TEST_NVIM_DAP;

test('Neovim without nvim-dap is told what is missing', { tags: ['nvim'] }, async () => {
  const nvim = startNeovim(repo, []);

  await nvim.lua("require('attach-proxy').setup()");

  expect(await nvim.next('notify')).toMatchObject({ isWarning: true, text: expect.stringContaining('nvim-dap') });
});

test('Neovim runs no program of the working folder as the adapter', { tags: ['nvim', 'nvim-dap'] }, async () => {
  const { folder } = useSandbox();
  writeFileSync(`${folder}/node`, '#!/bin/sh\n', { mode: 0o755 });
  // Windows looks there even when PATH does not say so.
  const nvim = startNeovim(folder, [nvimDap!], { PATH: `.:${path.dirname(process.execPath)}` });

  await nvim.lua("require('attach-proxy').setup()");

  expect(await nvim.lua("return require('dap').adapters['attach-proxy'].command")).toBe(process.execPath);
});

describe('Neovim with nvim-dap', { tags: ['nvim', 'nvim-dap'] }, () => {
  let sandbox: Sandbox;
  let example: Example;

  beforeAll(async () => {
    sandbox = new Sandbox();
    example = await buildExample(sandbox);
  });
  afterAll(() => sandbox.dispose());

  async function setUp(cwd = example.folder) {
    const nvim = startNeovim(cwd, [nvimDap!], { ATTACH_PROXY_HOME: sandbox.home });
    await nvim.lua("require('attach-proxy').setup()");
    const run = (options: object) =>
      nvim.lua("require('dap').run(...)", { name: 'Test', type: 'attach-proxy', request: 'attach', ...options });
    return { ...nvim, run, resume: () => nvim.lua("require('dap').continue()") };
  }

  describeEachDebugger('a configuration', (debuggerOption) => {
    test('catches the tool inside the MSBuild example, and stops in it', async () => {
      const { file, line } = example.breakpoint;
      const nvim = await setUp();
      await nvim.edit(file);
      await nvim.lua("vim.fn.cursor(..., 1) require('dap').toggle_breakpoint()", line);

      await nvim.run({ ...example.attach, debugger: debuggerOption });
      expect(await nvim.next('stopped')).toMatchObject({ file, line: 1 });
      await nvim.resume();
      expect(await nvim.next('stopped')).toMatchObject({ file, line, locals: { count: '9' } });
      const signs = await nvim.lua("return vim.fn.sign_getplaced('%', { group = '*' })[1].signs");
      await nvim.resume();

      await nvim.next('output', 'input.txt has 9 words.');
      await nvim.next('terminated');
      expect(signs).toContainEqual(expect.objectContaining({ name: 'DapBreakpoint', lnum: line }));
      expect(nvim.warnings()).toEqual([]);
    });
  });

  test('a long wait brings no warning', async () => {
    const nvim = await setUp(path.join(example.folder, 'WordCount'));

    await nvim.command('AttachProxyJustAttach');
    await nvim.next('notify', 'Waiting for WordCount');
    // nvim-dap warns of an adapter that has not answered within 4 seconds.
    await setTimeout(5000);
    const run = example.runTool();
    expect(await nvim.next('stopped')).toMatchObject({ line: 1 });
    await nvim.resume();

    expect(await run).toMatchObject({ exitCode: 0, stdout: '9' });
    expect(nvim.warnings()).toEqual([]);
  });

  test('Attach Again repeats the last attach from any folder, and quitting lets the program go', async () => {
    const nvim = await setUp();
    await nvim.command('AttachProxyJustAttach WordCount');
    await nvim.next('notify', 'Waiting for WordCount');
    await nvim.lua("require('dap').terminate()");
    await nvim.next('terminated');

    await nvim.command('cd Wrapper');
    await nvim.command('AttachProxyAgain');
    await nvim.next('notify', 'Waiting for WordCount');
    const run = example.runTool();
    await nvim.next('stopped');
    await nvim.quit();

    expect(await run).toMatchObject({ exitCode: 0, stdout: '9' });
  });

  test('the toggle breaks on every method, before and in a session', async () => {
    const tour = useSandbox().stage(await buildTour());
    const nvim = await setUp();
    await nvim.edit(tour.source());
    await nvim.command('AttachProxyBreakInFile');

    await nvim.command(`AttachProxyWait ${tour.exe}`);
    await nvim.next('notify', 'Waiting for');
    const run = sandbox.start(tour.exe);
    expect(await nvim.next('stopped')).toMatchObject(tour.at('entry'));
    await nvim.resume();
    expect(await nvim.next('stopped')).toMatchObject(tour.at('twice'));
    await nvim.command('AttachProxyBreakInFile');
    await nvim.next('notify', 'Break on every method in Program.cs is off.');
    await nvim.resume();

    expect(await run.ended).toMatchObject(tourFinished);
  });

  test.for(['cs', 'fsharp', 'vb'])('a %s buffer has a configuration that asks for a name', async (filetype) => {
    const nvim = await setUp();
    await nvim.lua("require('attach-proxy').setup()");
    await nvim.lua('vim.bo.filetype, vim.g.choice, vim.g.answer = ...', filetype, 2, sandbox.token);

    await nvim.resume();

    await nvim.next('notify', `Waiting for ${sandbox.token}`);
    expect(await nvim.lua("return #require('dap').configurations[...]", filetype)).toBe(2);
  });

  test('a match of "all" stops in a child session', async () => {
    const nvim = await setUp();

    await nvim.run({ ...example.attach, all: true });
    expect(await nvim.next('stopped')).toMatchObject({ line: 1, isChild: true });
    await nvim.resume();

    await nvim.next('output', 'input.txt has 9 words.');
    expect(nvim.warnings()).toEqual([]);
  });

  test('Just Attach in a library stops in whatever loads it, and ends with one account of the breakpoints', async () => {
    const plugin = await stagePlugin(sandbox, 'Lunar');
    const nvim = await setUp(path.dirname(plugin.print.file));
    await nvim.edit(plugin.print.file);
    for (const { line } of [plugin.print, plugin.unused]) {
      await nvim.lua("vim.fn.cursor(..., 1) require('dap').toggle_breakpoint()", line);
    }

    await nvim.command('AttachProxyJustAttach');
    await nvim.next('notify', 'Waiting for whatever loads Lunar');
    const host = sandbox.start(plugin.host.exe, ['path', plugin.dll]);
    expect(await nvim.next('stopped')).toMatchObject({ ...plugin.print, locals: { score: '10' } });
    await nvim.resume();
    expect(await host.ended).toMatchObject({ exitCode: 7 });
    await nvim.lua("require('dap').terminate()");

    await nvim.next('notify', `Plugin.cs:${plugin.unused.line} was bound, but never reached`);
    expect(nvim.warnings()).toEqual([]);
  });

  test('a failure is shown with the REPL shut', async () => {
    const nvim = await setUp();

    await nvim.run({ processName: sandbox.token, timeout: 0.1 });

    expect(await nvim.next('notify', 'Timed out')).toMatchObject({ isWarning: true });
  });

  test('a command that is not a list is refused', async () => {
    const nvim = await setUp();

    await nvim.lua("require('attach-proxy').setup({ command = 'attach-proxy' })");

    expect(await nvim.next('notify', '`command` must be a list')).toMatchObject({ isWarning: true });
  });

  test("the manual's lines do without the module", async () => {
    const manual = readFileSync(path.join(repo, 'docs/editors.md'), 'utf8');
    const lines = /```lua\n(local dap = .*?)```/s.exec(manual)![1]!;
    const nvim = startNeovim(path.join(example.folder, 'WordCount'), [nvimDap!]);
    await nvim.lua(
      lines.replace("command = 'attach-proxy'", `command = 'node', args = { ${JSON.stringify(cliPath)} }`),
    );
    await nvim.edit(example.breakpoint.file);

    await nvim.lua("require('dap').continue()");
    await nvim.next('output', 'Waiting for WordCount');
    const run = example.runTool();

    expect(await nvim.next('stopped')).toMatchObject({ line: 1 });
    await nvim.quit();
    expect(await run).toMatchObject({ stdout: '9' });
  });
});
