// @module-tag slow
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { noBuildServers } from '../support/builds.js';
import { repo } from '../support/fixtures.js';
import { test } from './rig.js';

const agentFile = path.join(repo, 'agent/Agent.cs');
const strict = `<TreatWarningsAsErrors>true</TreatWarningsAsErrors><NuGetAudit>false</NuGetAudit>`;

test('Agent.cs is C# 7.3 on netstandard2.0, with no warning even when it silences none', async ({ sandbox }) => {
  const project = writeProject(
    sandbox.folder,
    `<PropertyGroup>
      <TargetFramework>netstandard2.0</TargetFramework><LangVersion>7.3</LangVersion><WarningLevel>9999</WarningLevel>
      <DefineConstants>ATTACH_PROXY_OWN_BUILD</DefineConstants>${strict}
    </PropertyGroup>`,
  );
  cpSync(agentFile, path.join(project, 'Agent.cs'));

  expect(await dotnet('build', project)).toContain(' 0 Warning(s)');
});

test('Agent.cs compiles in a source generator, where analyzers ban files and the console', async ({ sandbox }) => {
  cpSync(path.join(repo, 'examples/Directory.Build.props'), path.join(sandbox.folder, 'Directory.Build.props'));
  const project = path.join(sandbox.folder, 'Generator');
  cpSync(path.join(repo, 'examples/source-generator/Generator'), project, {
    recursive: true,
    filter: (file) => !/\/(bin|obj)$/.test(file),
  });
  cpSync(agentFile, path.join(project, 'Agent.cs'));

  expect(await dotnet('build', project)).toContain(' 0 Warning(s)');
});

test('the package adds the wait loop, and nothing else, to a project with every analyzer on', async ({ sandbox }) => {
  const feed = path.join(sandbox.folder, 'feed');
  await dotnet('pack', path.join(repo, 'agent/package'), '-o', feed, '--artifacts-path', `${feed}.obj`);
  const { version } = JSON.parse(readFileSync(path.join(repo, 'package.json'), 'utf8'));
  const project = writeProject(
    sandbox.folder,
    `<PropertyGroup>
      <TargetFramework>net$([System.Environment]::Version.Major).0</TargetFramework><OutputType>Exe</OutputType>
      <Nullable>enable</Nullable><ImplicitUsings>enable</ImplicitUsings><AnalysisMode>All</AnalysisMode>${strict}
      <RestoreSources>${feed}</RestoreSources><RestorePackagesPath>${feed}.cache</RestorePackagesPath>
    </PropertyGroup>
    <ItemGroup><PackageReference Include="AttachProxy.Agent" Version="${version}" /></ItemGroup>`,
  );
  writeFileSync(path.join(project, 'Program.cs'), 'Console.WriteLine(AttachProxy.Agent.WaitForDebugger(default));');
  const output = path.join(sandbox.folder, 'out');

  expect(await dotnet('build', project, '-o', output)).toContain(' 0 Warning(s)');

  expect(readdirSync(output).filter((file) => file.endsWith('.dll'))).toEqual(['App.dll']);
  const { stdout, stderr } = await sandbox.start(path.join(output, 'App')).ended;
  expect(stdout).toBe('False');
  expect(stderr).toContain('no debugger came');
});

function writeProject(parent: string, body: string) {
  const folder = path.join(parent, 'App');
  mkdirSync(folder);
  writeFileSync(path.join(folder, 'App.csproj'), `<Project Sdk="Microsoft.NET.Sdk">${body}</Project>`);
  return folder;
}

async function dotnet(...args: string[]) {
  const { stdout } = await execa('dotnet', args, { env: { ...noBuildServers, DOTNET_CLI_UI_LANGUAGE: 'en' } });
  return stdout;
}
