// MSBuild runs what is in a project, and in the files that it finds above one. Another user's must not be run.
// @module-tag slow
import { existsSync, lchownSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { startHeadless } from '../support/cli.js';
import { project, writeFiles } from '../support/projects.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';

const nobody = 65534;

/** Each of these leaves a file named `ran` in the sandbox once MSBuild has read it. */
function telling(sandbox: Sandbox) {
  const target = `<Target Name="Tell"><Touch Files="${sandbox.folder}/ran" AlwaysCreate="true" /></Target></Project>`;
  return {
    project: project().replace('<Project ', '<Project InitialTargets="Tell" ').replace('</Project>', target),
    imported: `<Project InitialTargets="Tell">${target}`,
  };
}

function giveAway(sandbox: Sandbox, files: Record<string, string>) {
  writeFiles(sandbox, files);
  for (const name of Object.keys(files)) lchownSync(path.join(sandbox.folder, name), nobody, nobody);
}

/** Gives what attach-proxy says until it waits or fails. */
async function start(sandbox: Sandbox, args: string[], { folder = '.', env = {} } = {}) {
  const proxy = startHeadless(sandbox, args, { cwd: path.join(sandbox.folder, folder), env });
  await proxy.lines.next((line) => ['waiting', 'error'].includes(JSON.parse(line).event));
  return { events: proxy.events(), hasRun: existsSync(path.join(sandbox.folder, 'ran')) };
}

const saying = (pattern: RegExp) => ({ message: expect.stringMatching(pattern) });

describe('what another user owns', { tags: ['root'] }, () => {
  test("a project above a breakpoint's file is not run, and the notice names the cure", async () => {
    const sandbox = useSandbox();
    giveAway(sandbox, { 'Theirs.csproj': telling(sandbox).project });
    writeFiles(sandbox, { 'mine/Code.cs': '' });

    expect(await start(sandbox, ['--break', 'Code.cs:1'], { folder: 'mine' })).toMatchObject({
      hasRun: false,
      events: [
        { code: 'foreign-project', ...saying(/Theirs\.csproj belongs to nobody.*--project/) },
        { event: 'waiting', assemblies: ['Theirs'] },
      ],
    });
  });

  test.for([
    'Directory.Build.props',
    'Directory.Build.targets',
    'Directory.Packages.props',
    'Directory.Build.rsp',
    'global.json',
    'NuGet.Config',
    'App/App.csproj.user',
    'App/obj/App.csproj.theirs.targets',
  ])('%s keeps even a project that is named from being run', async (name) => {
    const sandbox = useSandbox();
    writeFiles(sandbox, { 'App/App.csproj': telling(sandbox).project });
    giveAway(sandbox, { [name]: telling(sandbox).imported });

    expect(await start(sandbox, ['--project', 'App/App.csproj'])).toMatchObject({
      hasRun: false,
      events: [{ code: 'no-project', ...saying(new RegExp(`${name} belongs to nobody.*App\\.csproj.*--wait`)) }],
    });
  });

  test('a global.json above the working folder, which would choose the SDK, is not followed', async () => {
    const sandbox = useSandbox();
    writeFiles(sandbox, { 'App/App.csproj': telling(sandbox).project, 'App/Code.cs': '' });
    giveAway(sandbox, { 'here/global.json': '{ "sdk": { "version": "1.0.0" } }' });

    const { events } = await start(sandbox, ['--break', `${sandbox.folder}/App/Code.cs:1`], { folder: 'here' });

    expect(events).toMatchObject([saying(/global\.json belongs to nobody/), { event: 'waiting' }]);
  });

  test.for(['link', 'target'])("a symbolic link is not followed when the %s is another user's", async (part) => {
    const sandbox = useSandbox();
    writeFiles(sandbox, { target: telling(sandbox).project });
    symlinkSync('target', path.join(sandbox.folder, 'link.csproj'));
    lchownSync(path.join(sandbox.folder, part === 'link' ? 'link.csproj' : part), nobody, nobody);

    expect(await start(sandbox, ['--project'])).toMatchObject({ hasRun: false, events: [{ code: 'no-project' }] });
  });

  test("a solution and a project in the folder are passed over, and the user's own project is waited for", async () => {
    const sandbox = useSandbox();
    const importsFromSolution = '<Import Project="$(SolutionDir)theirs.props" Condition="$(SolutionDir) != \'\'" />';
    writeFiles(sandbox, {
      'Mine.csproj': project().replace('</Project>', `${importsFromSolution}</Project>`),
      'other/Listed.csproj': telling(sandbox).project,
    });
    giveAway(sandbox, {
      'Theirs.slnx': '<Solution><Project Path="other/Listed.csproj" /></Solution>',
      'Theirs.csproj': telling(sandbox).project,
      'theirs.props': telling(sandbox).imported,
    });

    expect(await start(sandbox, ['--project'])).toMatchObject({
      hasRun: false,
      events: [saying(/Theirs\.slnx belongs to nobody.*1 more/), { target: 'Mine (Mine.csproj)' }],
    });
  });

  test('a file-based app is not read for a breakpoint alone', async () => {
    const sandbox = useSandbox();
    giveAway(sandbox, { 'hello.cs': 'return;' });

    const { events } = await start(sandbox, ['--break', 'hello.cs:1']);

    expect(events).toMatchObject([{ code: 'no-project', ...saying(/hello\.cs belongs to nobody/) }]);
  });

  test.for([
    ['its file is named', ['--project', 'Theirs.csproj'], {}],
    ['its owner has run sudo', ['--project'], { SUDO_UID: String(nobody) }],
  ] as const)('a project is trusted when %s', async ([, args, env]) => {
    const sandbox = useSandbox();
    giveAway(sandbox, { 'Theirs.csproj': project(), 'Directory.Build.props': telling(sandbox).imported });

    expect(await start(sandbox, [...args], { env })).toMatchObject({ hasRun: true, events: [{ event: 'waiting' }] });
  });
});
