import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { packTool, type ToolFeed } from '../package/tool-feed.js';
import { Editor } from '../support/editor.js';
import { until } from '../support/leftovers.js';
import { ranNormally } from '../support/programs.js';
import { hasLink, stageBlink, startUnrelated } from './programs.js';
import { buildForWindows, describeUnderWine, useWine, WineSandbox } from './rig/index.js';
import { prepareTreeKill } from './round.js';

const { version } = manifest;
const stored = `.store/attach-proxy/${version}/attach-proxy.win-x64/${version}/tools/net8.0/win-x64`;

describeUnderWine('the .NET tool, with no node on PATH', () => {
  let machine: WineSandbox;
  let tool: ToolFeed;
  let command: string;

  beforeAll(async () => {
    machine = await WineSandbox.open();
    tool = await packTool(machine, 'win-x64');
    command = await install('tools');
  });
  afterAll(() => machine.dispose());

  /** There is no Windows SDK here. The Linux SDK installs the Windows package, and the test makes its .exe. */
  async function install(folder: string) {
    const exe = `${await tool.installInto(folder, { DOTNET_RUNTIME_ID: 'win-x64' })}.exe`;
    const host = readFileSync(`${(await buildForWindows('Blink')).exe}.exe`);
    host.write(path.win32.join(stored, 'attach-proxy-launcher.dll'), host.indexOf('Blink.dll\0'));
    writeFileSync(exe, host);
    return machine.toWindows(exe);
  }

  function start(wine: WineSandbox, args: string[], { raw = false, program = command, env = {} } = {}) {
    return wine.start('with-pipes', [program, ...args], {
      raw,
      env: { WINEPATH: 'C:\\dotnet', PID_FILE: 'proxy.pid', ...env },
    });
  }

  async function startWait(program = command) {
    const wine = await useWine();
    const blink = await stageBlink(wine);
    const editor = new Editor(start(wine, [], { raw: true, program }));
    await editor.configure({ processName: blink.exe, debuggerTimeout: 90 });
    await editor.report('waiting');
    return { wine, blink, editor };
  }

  const untilAllHaveEnded = (wine: WineSandbox) => until('all have ended', () => wine.livePids.length === 0, 60_000);

  test('stops a program on its first line, for an editor', async () => {
    const { wine, blink, editor } = await startWait();
    const target = startUnrelated(wine, blink.exe);

    expect(await editor.stop()).toMatchObject({ reason: 'entry', ...blink.at('entry') });
    expect((await editor.disconnect()).exitCode).toBe(0);
    expect(await target.ended).toMatchObject(ranNormally);
  });

  test('passes on arguments, streams and the exit status, whatever hook the environment names', async () => {
    const wine = await useWine();
    const words = ['two words', '', 'a&b|c>d', 'say "é"', 'end\\', 'a\\\\"b', '%PATH%'];
    const script = 'console.log(JSON.stringify(process.argv.slice(1))); console.error("on stderr")';
    const args = ['--wait', wine.token, '--', 'C:\\node\\node.exe', '-e', script, ...words];

    const { exitCode, stdout, stderr } = await start(wine, args, { env: { DOTNET_STARTUP_HOOKS: 'C:\\gone.dll' } })
      .ended;

    expect(JSON.parse(stdout)).toEqual(words);
    // The command ran no .NET program.
    expect({ exitCode, stderr }).toEqual({ exitCode: 125, stderr: expect.stringContaining('on stderr') });
  });

  test('does not take its own launcher for a program', async () => {
    const { exitCode, stdout } = await start(await useWine(), ['ps', '--json']).ended;

    expect({ exitCode, stdout }).toEqual({ exitCode: 0, stdout: expect.not.stringContaining('attach-proxy.exe') });
  });

  test.for(['the launcher', 'its tree'])('killing %s ends the proxy, and a stopped program runs on', async (what) => {
    const { wine, blink, editor } = await startWait();
    const target = startUnrelated(wine, blink.exe);
    const killTree = what === 'its tree' && (await prepareTreeKill(wine));
    await editor.stop();

    if (killTree) await killTree();
    else wine.kill(/^\S*\\attach-proxy\.exe/);

    expect(await target.ended).toMatchObject(ranNormally);
    await untilAllHaveEnded(wine);
    expect(hasLink(wine, blink)).toBe(false);
  });

  test('Ctrl-C reaches the proxy, and the launcher waits for its status', async () => {
    const wine = await useWine();

    const { lines } = wine.startScript('press-ctrl-c', command, '--wait', wine.token);

    expect(await lines.next(() => true)).toBe('130');
  });

  test('its streams reach Node when an editor starts it with no console', async () => {
    const wine = await useWine();
    const script = `const child = child_process.spawn(process.argv[1], ['--version'], { detached: true });
      child.stdout.pipe(process.stdout);`;

    expect((await wine.start(process.execPath, ['-e', script, command]).ended).stdout).toBe(version);
  });

  // Windows refuses to remove the files of a program that runs. Linux, underneath, lets us try the worse case.
  test('with its files removed during a wait, the program still runs, and its link goes', async () => {
    const { wine, blink, editor } = await startWait(await install('removed'));
    expect(hasLink(wine, blink)).toBe(true);

    rmSync(path.join(machine.folder, 'removed'), { recursive: true });
    const target = startUnrelated(wine, blink.exe);
    await editor.messages.next(({ event }) => event === 'stopped' || event === 'terminated');
    await editor.disconnect();

    expect(await target.ended).toMatchObject(ranNormally);
    await untilAllHaveEnded(wine);
    expect(hasLink(wine, blink)).toBe(false);
  });
});
