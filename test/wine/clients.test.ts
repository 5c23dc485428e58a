import { execa } from 'execa';
import { expect, test } from 'vitest';
import { unpackArchive } from '../../adapter/debuggers/install/unpack.js';
import { startCli } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { repo } from '../support/fixtures.js';
import { stageBlink, startUnrelated } from './programs.js';
import { describeUnderWine, useWine } from './rig/index.js';

describeUnderWine('each client', () => {
  test.for([
    ['as VS Code spells them', (file: string) => file.replace('C:', 'c:')],
    ['in capitals and with forward slashes', (file: string) => file.toUpperCase().replaceAll('\\', '/')],
  ] as const)('an editor breaks, looks and steps, with paths %s', async ([, spell]) => {
    const wine = await useWine();
    const blink = await stageBlink(wine);
    const { file, line } = blink.at('print');
    const args = { processName: spell(blink.exe), command: [spell(blink.exe)], breakOnAttach: 'never' };
    const editor = await Editor.attach(wine, args, [{ file: spell(file), line }]);

    expect(await editor.stop()).toMatchObject({ reason: 'breakpoint', file, line });
    expect(await editor.evaluate('answer')).toBe('42');
    expect(await editor.go('next')).toMatchObject({ reason: 'step', line: line + 1 });
    await editor.resume();

    await editor.event('output', ({ category, output }) => category === 'stdout' && output.includes('blink 42'));
    expect(await editor.event('exited')).toEqual({ exitCode: 7 });
    expect((await editor.disconnect()).exitCode).toBe(0);
  });

  test('the Node API stops a program and gives its status', async () => {
    const wine = await useWine();
    const blink = await stageBlink(wine);

    const { stdout, stderr, exitCode } = await wine.startScript('use-api', blink.exe).ended;

    expect({ exitCode, stderr }).toEqual({ exitCode: 0, stderr: '' });
    expect(JSON.parse(stdout)).toEqual({ reason: 'entry', line: blink.at('entry').line, exitCode: 7 });
  });

  test('the .vsix has all that its adapter needs on Windows', async () => {
    const wine = await useWine();
    const blink = await stageBlink(wine);
    const vsix = `${wine.folder}/extension.vsix`;
    await execa({ cwd: repo, preferLocal: true })`tsx scripts/vsix.ts ${vsix}`;
    await unpackArchive(vsix, wine.folder);
    const proxy = wine.start(process.execPath, ['extension\\dist\\cli.js', '--wait', blink.exe]);
    await proxy.errorLines.next((line) => line.endsWith('(race-free)'));

    startUnrelated(wine, blink.exe);

    expect(await proxy.ended).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('Stopped (entry)') });
  });

  test('`doctor` finds the machine ready', { timeout: 600_000 }, async () => {
    const { stdout, exitCode } = await startCli(await useWine(), ['doctor', '--json']).ended;

    expect(JSON.parse(stdout).checks).toContainEqual(expect.objectContaining({ name: 'builtin, hook', status: 'ok' }));
    expect(JSON.parse(stdout).summary).toContain(
      'Passed with builtin: hook, link, dev file, library hook, wait loop, step, call, detach',
    );
    expect(exitCode).toBe(0);
  });
});
