// @module-tag slow
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Matcher } from '../../adapter/targets/matcher.js';
import { wantedProject } from '../../adapter/targets/wanted-project.js';
import { library, project, writeFiles } from '../support/projects.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';

async function ask(location: string, files: Record<string, string>, sandbox: Sandbox = useSandbox()) {
  writeFiles(sandbox, files);
  const wanted = await wantedProject(path.join(sandbox.folder, location), new AbortController().signal);
  const matcher = new Matcher(wanted.criteria);
  const matches = (file: string) => {
    const argv = ['dotnet', path.join(sandbox.folder, file)];
    return matcher.judge({ executable: 'dotnet', argv, mine: true } as any)?.kind === 'match';
  };
  /** Of the files given, those that match must be exactly `yes`. */
  const expectMatches = (yes: string[], no: string[]) => expect([...yes, ...no].filter(matches)).toEqual(yes);
  return { ...wanted, sandbox, expectMatches };
}

const props = (properties: string) => `<Project><PropertyGroup>${properties}</PropertyGroup></Project>`;
const slnx = (...files: string[]) =>
  `<Solution>${files.map((file) => `<Project Path="${file}" />`).join('')}</Solution>`;
const tests = project('', '<PackageReference Include="Microsoft.NET.Test.Sdk" Version="18.0.1" />');
const net8 = '<TargetFramework>net8.0</TargetFramework>';

describe('the output of a project', () => {
  test('matches in any configuration, for any runtime and published, but not from another folder', async () => {
    const { expectMatches, description, sandbox } = await ask('App/App.csproj', { 'App/App.csproj': project(net8) });
    expect(description).toBe('App (App.csproj)');
    expectMatches(
      ['Debug/net8.0', 'Staging/net8.0', 'x64/Release/net8.0', 'Release/net8.0/linux-x64/publish'].map(
        (folder) => `App/bin/${folder}/App.dll`,
      ),
      ['Other/bin/Debug/net8.0/App.dll', 'App/bin2/App.dll', 'App/bin/Debug/net8.0/Other.dll'],
    );
    expect(readdirSync(path.join(sandbox.folder, 'App'))).toEqual(['App.csproj']);
  });

  test('follows AssemblyName and an artifacts folder from Directory.Build.props', async () => {
    const { expectMatches } = await ask('App', {
      'Directory.Build.props': props(
        '<UseArtifactsOutput>true</UseArtifactsOutput><AssemblyName>Shop.$(MSBuildProjectName)</AssemblyName>',
      ),
      'App/App.csproj': project(net8),
    });
    expectMatches(
      ['bin/App/debug', 'bin/App/release_linux-x64', 'publish/App/release_linux-x64'].map(
        (folder) => `artifacts/${folder}/Shop.App.dll`,
      ),
      ['artifacts/bin/App/debug/App.dll', 'artifacts/bin/Tests/debug/Shop.App.dll', 'App/bin/Debug/Shop.App.dll'],
    );
  });

  test('follows names and folders that differ by configuration, framework and platform', async () => {
    const { expectMatches } = await ask('App', {
      'App/App.csproj': project(String.raw`
        <TargetFrameworks>net8.0;net6.0;net48</TargetFrameworks>
        <Configurations>Debug;Staging</Configurations>
        <Platforms>AnyCPU;x64</Platforms>
        <AssemblyName Condition="'$(Configuration)' == 'Staging'">Staged</AssemblyName>
        <OutDir>..\out\$(Configuration)-$(TargetFramework)-$(Platform)\</OutDir>`),
    });
    expectMatches(
      ['out/Debug-net8.0-AnyCPU/App.dll', 'out/Debug-net6.0-x64/App.dll', 'out/Staging-net6.0-x64/Staged.dll'],
      ['out/App.dll', 'out/Debug-net48-AnyCPU/App.dll'],
    );
  });

  test('follows a folder that is named after the runtime', async () => {
    const { expectMatches } = await ask('App', {
      'App/App.csproj': project(`${net8}<RuntimeIdentifiers>linux-x64;linux-arm64</RuntimeIdentifiers>
        <OutDir>../out-$(RuntimeIdentifier)</OutDir>`),
    });
    expectMatches(['out-/App.dll', `out-linux-${process.arch}/App.dll`], ['out/App.dll']);
  });

  test('follows an OutputPath under SolutionDir, built with its solution or alone', async () => {
    const { expectMatches } = await ask('App', {
      'Shop.slnx': slnx('App/App.csproj'),
      'App/App.csproj': project(`${net8}<OutputPath>$(SolutionDir)out</OutputPath>`),
    });
    expectMatches(['out/net8.0/App.dll', 'App/out/net8.0/App.dll'], ['App.dll']);
  });

  test('is found in a folder whose name has marks that MSBuild or XML would read', async () => {
    const folder = "Café & Co's (100%) <$x>";
    const { expectMatches } = await ask('.', {
      [`${folder}/Shop.slnx`]: slnx('App/App.fsproj'),
      [`${folder}/App/App.fsproj`]: project(net8),
    });
    expectMatches([`${folder}/App/bin/Debug/net8.0/App.dll`], ['App/bin/Debug/net8.0/App.dll']);
  });
});

describe('the startup project', () => {
  const others = {
    'Lib/Lib.csproj': library,
    'Tests/Tests.csproj': tests,
    'Specs/Specs.csproj': project('<IsTestProject>true</IsTestProject>'),
    'Legacy/Legacy.csproj': project('<TargetFramework>net48</TargetFramework>'),
    'Broken/Broken.csproj': '<Project',
  };
  const listed = [...Object.keys(others), 'Gone/Gone.csproj'];

  test('is the only program among libraries, tests and projects that cannot be read', async () => {
    const files = { ...others, 'App/App.vbproj': project(), 'Shop.slnx': slnx(...listed, 'App/App.vbproj') };
    expect((await ask('.', files)).description).toBe('App (App.vbproj)');
  });

  test('is the only program that a filter keeps', async () => {
    const { description } = await ask('Till.slnf', {
      'Shop.slnx': slnx('Web/Web.csproj', 'Till/Till.csproj'),
      'Till.slnf': JSON.stringify({ solution: { path: 'Shop.slnx', projects: ['Till\\Till.csproj'] } }),
      'Web/Web.csproj': project(),
      'Till/Till.csproj': project(),
    });
    expect(description).toBe('Till (Till.csproj)');
  });

  test('may be a program for one of its frameworks only', async () => {
    const tool = project(`<TargetFrameworks>netstandard2.0;net8.0</TargetFrameworks>
      <OutputType Condition="'$(TargetFramework)' != 'net8.0'">Library</OutputType>`);
    const { description } = await ask('.', { 'Lib/Lib.csproj': library, 'Tool/Tool.csproj': tool });
    expect(description).toBe('Tool (Tool.csproj)');
  });

  test('is a test project when that is named, and then its test host matches', async () => {
    const { expectMatches } = await ask('Tests', others);
    expectMatches(['Tests/bin/Debug/testhost.dll', 'Tests/bin/Debug/Tests.dll'], ['Specs/bin/Debug/testhost.dll']);
  });

  test('is not guessed among several programs', async () => {
    const files = { 'b/B.csproj': project(), 'a/A.csproj': project(), 'Lib/Lib.csproj': library };
    await expect(ask('.', files)).rejects.toMatchObject({
      code: 'usage',
      message: expect.stringMatching(
        /has 2 projects that can be run:\n {2}a\/A.csproj\n {2}b\/B.csproj\nGive "project"/,
      ),
    });
  });

  test('when there is none, each project is explained', async () => {
    const error = await ask('Shop.slnx', { ...others, 'Shop.slnx': slnx(...listed) }).catch((error) => error);
    expect(error.code).toBe('no-output');
    expect(error.message.split('\n').slice(1, 7)).toEqual([
      '  Broken/Broken.csproj could not be read by MSBuild',
      '  Gone/Gone.csproj does not exist',
      '  Legacy/Legacy.csproj does not target .NET Core or .NET 5 and up',
      '  Lib/Lib.csproj is a library',
      '  Specs/Specs.csproj is a test project',
      '  Tests/Tests.csproj is a test project',
    ]);
    expect(error.message).toContain('MSB4025');
  });
});

describe('MSBuild', () => {
  test('is chosen by global.json, and its absence is explained', async () => {
    const files = { 'App.csproj': project(), 'global.json': '{ "sdk": { "version": "99.0.100" } }' };
    await expect(ask('.', files)).rejects.toMatchObject({
      code: 'no-output',
      message: expect.stringMatching(/That needs the \.NET SDK 8 or later.*99\.0\.100/s),
    });
  });

  test('runs without startup hooks', async () => {
    vi.stubEnv('DOTNET_STARTUP_HOOKS', path.resolve('no-such-hook.dll'));
    onTestFinished(() => void vi.unstubAllEnvs());
    expect((await ask('.', { 'App.csproj': project() })).description).toBe('App (App.csproj)');
  });

  test('is ended when the wait is', async () => {
    const sandbox = useSandbox();
    const pidFile = path.join(sandbox.folder, 'pid');
    writeFiles(sandbox, {
      'App.csproj': `<Project Sdk="Microsoft.NET.Sdk" InitialTargets="Hang"><Target Name="Hang">
        <Exec Command="echo $PPID > pid.new; mv pid.new pid; while kill -0 $PPID; do sleep 0.1; done" />
      </Target></Project>`,
    });
    const controller = new AbortController();
    const asking = wantedProject(sandbox.folder, controller.signal);
    await expect.poll(() => existsSync(pidFile), { timeout: 100_000 }).toBe(true);
    controller.abort('enough');
    await expect(asking).rejects.toBe('enough');
    await expect
      .poll(() => existsSync(`/proc/${readFileSync(pidFile, 'utf8').trim()}`), { timeout: 10_000 })
      .toBe(false);
  });
});
