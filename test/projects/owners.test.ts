import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { factsInProjectText } from '../../adapter/projects/project-text.js';
import { ownersOf } from '../../adapter/projects/owners.js';
import { resolveWanted } from '../../adapter/targets/resolve-wanted.js';
import { parseSettings } from '../../protocol/settings.js';
import { library, project, writeFiles } from '../support/projects.js';
import { useSandbox } from '../support/use-sandbox.js';

const plain = (inside = '', sdk = 'Microsoft.NET.Sdk') =>
  `<Project Sdk="${sdk}"><PropertyGroup><TargetFramework>net8.0</TargetFramework>${inside}</PropertyGroup></Project>`;

test('a file belongs to the nearest project above it, or else to those that link it', () => {
  const sandbox = useSandbox();
  writeFiles(sandbox, {
    'A/A.csproj': library,
    'A/Deep/Same.cs': '',
    'A/Inner/Inner.fsproj': library,
    'A/Inner/Same.cs': '',
    'A/bin/Same.cs': '',
    'B/B.csproj': project('', '<Compile Include="..\\Shared\\Common.cs" />'),
    'Shared/Common.cs': '',
  });
  const at = (file: string) => path.join(sandbox.folder, file);
  const owners = (file: string) =>
    ownersOf(file, sandbox.folder, [at('A/A.csproj'), at('B/B.csproj')]).map((each) => path.basename(each));

  expect(owners(at('A/Deep/Same.cs'))).toEqual(['A.csproj']);
  expect(owners('Same.cs')).toEqual(['A.csproj', 'Inner.fsproj']);
  expect(owners('Inner/Same.cs')).toEqual(['Inner.fsproj']);
  expect(owners(at('Shared/Common.cs'))).toEqual(['B.csproj']);
  expect(owners('Missing.cs')).toEqual([]);
});

test.for([
  ['a plain library', { 'P.csproj': plain() }, { name: 'P', isProgram: false }],
  ['one in UTF-16', { 'P.csproj': Buffer.from(`\ufeff${plain()}`, 'utf16le') }, { name: 'P', isProgram: false }],
  ['a plain program', { 'P.csproj': plain('<OutputType>Exe</OutputType>') }, { name: 'P', isProgram: true }],
  [
    'a test that is a program',
    { 'P.csproj': project('', '<PackageReference Include="xunit.v3" />') },
    { name: 'P', isProgram: false },
  ],
  ['a web project', { 'P.csproj': plain('', 'Microsoft.NET.Sdk.Web') }, { name: 'P' }],
  [
    'a name from above',
    { 'P.csproj': plain(), 'Directory.Build.props': '<AssemblyName>X</AssemblyName>' },
    { isProgram: false },
  ],
  [
    'a kind from above',
    { 'P.csproj': plain(), 'Directory.Build.props': '<OutputType>Exe</OutputType>' },
    { name: 'P' },
  ],
  ['an import', { 'P.csproj': plain('<Import Project="more.props" />') }, {}],
  ["another maker's SDK", { 'P.csproj': plain('', 'Game.Sdk/4.0') }, {}],
] as const)('of %s, the project text says only what is certain', ([, files, expected]) => {
  const sandbox = useSandbox();
  writeFiles(sandbox, files);
  expect(factsInProjectText(`${sandbox.folder}/P.csproj`)).toEqual(expected);
});

test('of a hundred projects, MSBuild is asked about the owner alone', async () => {
  const sandbox = useSandbox();
  const telling =
    '<Project InitialTargets="Tell"><Target Name="Tell"><Touch Files="asked" AlwaysCreate="true" /></Target></Project>';
  writeFiles(sandbox, { 'Directory.Build.targets': telling, 'P7/Code.cs': '' });
  for (let index = 0; index < 100; index++) writeFiles(sandbox, { [`P${index}/P${index}.csproj`]: plain() });
  writeFiles(sandbox, { 'P7/P7.csproj': plain('<AssemblyName>Shop.$(MSBuildProjectName)</AssemblyName>') });

  const { criteria } = await resolveWanted(parseSettings({ cwd: sandbox.folder }), new AbortController().signal, [
    'Code.cs',
  ]);

  expect(criteria).toMatchObject({ names: [], assemblies: ['shop.p7'] });
  const asked = readdirSync(sandbox.folder, { recursive: true }).filter((file) => String(file).endsWith('asked'));
  expect(asked).toEqual(['P7/asked']);
});
