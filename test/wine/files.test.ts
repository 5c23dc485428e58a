// Where the files of Windows, or Node's handling of them, differ.
import { cpSync, lchownSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runHeadless, startCli, startHeadless } from '../support/cli.js';
import { until } from '../support/leftovers.js';
import { project, writeFiles } from '../support/projects.js';
import { hasLink, stageBlink } from './programs.js';
import { describeUnderWine, useWine } from './rig/index.js';

describeUnderWine('the files of Windows', () => {
  test('a folder that appears in another letter case than was typed gets its link', async () => {
    const wine = await useWine();
    await startHeadless(wine, ['--wait', 'OUTPUT\\BLINK.EXE']).next('waiting');

    const blink = await stageBlink(wine, 'Output');

    await until('it has a link', () => hasLink(wine, blink));
  });

  test('a folder can be watched by its short path', async () => {
    const wine = await useWine();

    const { stdout, exitCode } = await wine.startScript('watch-short-path').ended;

    expect(stdout.split('\n')).toEqual([expect.stringContaining('~'), 'news.txt']);
    expect(exitCode).toBe(0);
  });

  test('when events are lost, the folders are told a few at a time', async () => {
    const wine = await useWine();

    const counts: number[] = JSON.parse((await wine.startScript('overflow-watch').ended).stdout);

    expect(counts.reduce((sum, count) => sum + count)).toBe(200);
    expect(Math.max(...counts)).toBeLessThan(50);
  });

  test('the proxy does not open its link as a build goes to write there', async () => {
    const wine = await useWine();
    const blink = await stageBlink(wine);
    await startHeadless(wine, ['--wait', blink.exe]).next('waiting');

    const build = wine.startScript('open-as-a-build', blink.dll.replace(/\.dll$/, ''));

    expect(await build.ended).toMatchObject({ exitCode: 0, stderr: '' });
    expect(hasLink(wine, blink)).toBe(true);
  });

  test('doctor passes on Node 22 for a user whose folder is not ASCII', { timeout: 600_000 }, async () => {
    const wine = await useWine();
    await wine.useNode('22.22.2');
    const profile = wine.toWindows(wine.makeFolder('Zoë 张'));
    cpSync(wine.install, `${wine.folder}/Zoë 张`, { recursive: true });
    const cli = `${profile}\\node_modules\\attach-proxy\\dist\\cli.js`;
    const env = { ATTACH_PROXY_HOME: `${profile}\\home` };

    const { stdout, exitCode } = await wine.start(wine.node, [cli, 'doctor', '--debugger', 'builtin'], { env }).ended;

    expect(stdout).toContain('This machine is ready.');
    expect(exitCode).toBe(0);
  });

  test("another user's project is passed over, and one's own is not", { tags: ['root'] }, async () => {
    const wine = await useWine();
    writeFiles(wine, { 'theirs/App.csproj': project(), 'mine/App.csproj': project() });
    lchownSync(`${wine.folder}/theirs/App.csproj`, 65534, 65534);
    const errorFor = async (folder: string) => (await runHeadless(wine, ['--project', folder])).events('error');

    expect(await errorFor('theirs')).toMatchObject([{ message: expect.stringContaining('App.csproj belongs to') }]);
    // There is no SDK here.
    expect(await errorFor('mine')).toMatchObject([{ message: expect.stringContaining('MSBuild could not be asked') }]);
  });
});

describeUnderWine('a program in the working folder', () => {
  test.for([
    ['by default', ''],
    ['through a relative entry of PATH', '.;tools;;'],
  ])('is not run in place of dotnet or of a debugger %s', async ([, entries]) => {
    const wine = await useWine();
    const blink = await stageBlink(wine);
    wine.makeFolder('tools');
    for (const name of ['dotnet', 'netcoredbg', 'tools/dotnet', 'tools/netcoredbg']) wine.writeBatch(`${name}.cmd`);
    const env = { WINEPATH: `${entries}${wine.env.WINEPATH}`, ATTACH_PROXY_DEBUGGER: 'auto' };

    const { events, exitCode } = await runHeadless(wine, ['--wait', blink.dll, '--', 'dotnet', blink.dll], { env });

    expect(events('attached')).toMatchObject([{ debugger: 'builtin' }]);
    expect(exitCode).toBe(7);
  });

  test('is not run by its bare name, and the error says how to name it', async () => {
    const wine = await useWine();
    wine.writeBatch('build.cmd');

    const { stderr, exitCode } = await startCli(wine, ['--wait', wine.token, '--', 'build']).ended;

    expect(stderr).toContain('.\\build');
    expect(exitCode).toBe(127);
  });
});
