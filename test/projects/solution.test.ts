import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { findProjects } from '../../adapter/projects/find-projects.js';
import { writeFiles } from '../support/projects.js';
import { useSandbox } from '../support/use-sandbox.js';

const sln = String.raw`
Microsoft Visual Studio Solution File, Format Version 12.00
# Visual Studio Version 17
Project("{2150E333-8FDC-42A3-9474-1A3956D46DE8}") = "Old.csproj", "Old.csproj", "{00000000-0000-0000-0000-000000000001}"
EndProject
Project("{9A19103F-16F7-4668-BE54-9A1E7A4F7556}") = "Café", "src\Café & Co\Café.csproj", "{00000000-0000-0000-0000-000000000002}"
EndProject
Project("{6EC3EE1D-3C4E-46DD-8F32-0CC8E7565705}") = "Œuvre", "Œuvre\Œuvre.fsproj", "{00000000-0000-0000-0000-000000000003}"
EndProject
Project("{8BC9CEB8-8B4A-11D0-8D11-00A0C91BC942}") = "Native", "Native\Native.vcxproj", "{00000000-0000-0000-0000-000000000004}"
EndProject
`;

const slnx = String.raw`<Solution>
  <Folder Name="/src/">
    <File Path="Notes.csproj" />
    <Project Type="Classic C#" Path="src\Café &amp; Co\Caf&#xE9;.csproj" />
    <!-- <Project Path="Old/Old.csproj" /> -->
  </Folder>
  <Project Path='Œuvre/Œuvre.fsproj'>
    <BuildDependency Project="Native/Other.csproj" />
  </Project>
  <Project Path="Native/Native.vcxproj" />
</Solution>
`;

const slnf = String.raw`{
  // MSBuild allows comments and trailing commas.
  "solution": {
    "path": "Shop.sln",
    "projects": ["src\\Café & Co\\Caf\u00e9.csproj", "Œuvre/Œuvre.fsproj", "Native\\Native.vcxproj",],
  }
}`;

const encodings: Record<string, (text: string) => Buffer> = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a byte-order mark and CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 with no byte-order mark': (text) => Buffer.from(text, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text.replaceAll('Œ', '\x8c'), 'latin1'),
};

async function projectsAt(location: string, files: Record<string, string | Buffer>) {
  const sandbox = useSandbox();
  writeFiles(sandbox, files);
  const { projects } = await findProjects(path.join(sandbox.folder, location), new AbortController().signal);
  return projects.map(({ file }) => path.relative(sandbox.folder, file));
}

describe.each([
  ['Shop.sln', sln],
  ['Shop.slnx', slnx],
  ['Shop.slnf', slnf],
])('%s', (name, text) => {
  test.each(Object.keys(encodings))('gives its projects when saved as %s', async (encoding) => {
    const projects = { 'src/Café & Co/Café.csproj': '', 'Œuvre/Œuvre.fsproj': '' };
    expect(await projectsAt(name, { ...projects, [name]: encodings[encoding]!(text) })).toEqual(Object.keys(projects));
  });

  test('is refused, not misread, when saved in another code page', async () => {
    const files = { 'src/Café & Co/Café.csproj': '', [name]: Buffer.from(text.replaceAll('Œ', '\xc6'), 'latin1') };
    await expect(projectsAt(name, files)).rejects.toThrow(
      'is not in UTF-8, and read as Windows-1252 it lists Æuvre/Æuvre.fsproj, which does not exist. Save it as UTF-8.',
    );
  });
});

test("a filter's projects, and their SolutionDir, start from the folder of its solution", async () => {
  const sandbox = useSandbox();
  const solution = { path: '..\\src\\Shop.slnx', projects: ['App\\App.csproj'] };
  writeFiles(sandbox, { 'filters/App.slnf': JSON.stringify({ solution }) });
  const { projects } = await findProjects(path.join(sandbox.folder, 'filters/App.slnf'), new AbortController().signal);
  const solutionFolder = path.join(sandbox.folder, 'src');
  expect(projects).toEqual([{ file: path.join(solutionFolder, 'App/App.csproj'), solutionFolder }]);
});

test.each([
  ['Shop.slnx', '<Solution>\n<Project Path="A.csproj">\n</Solution>', /Missing end tag .*\(line 3.*Repair it/],
  ['Shop.slnf', '{ "solution": ', /cannot be read: .*JSON.*Repair it/],
  ['Shop.slnf', '{ "projects": ["A.csproj"] }', /a filter needs a "solution" that has a "path"/],
])('a damaged %s is refused, with the reason', async (name, text, message) => {
  await expect(projectsAt(name, { [name]: text })).rejects.toThrow(message);
});

describe('a folder', () => {
  test('does not stand for its filters or its source files', async () => {
    expect(await projectsAt('.', { 'Shop.slnf': slnf, 'hello.cs': '', 'A/A.csproj': '' })).toEqual(['A/A.csproj']);
  });

  test('stands for its solutions, each project once, and not for projects that they leave out', async () => {
    const projects = await projectsAt('.', { 'Shop.sln': sln, 'Shop.slnx': slnx, 'Stray/Stray.csproj': '' });
    expect(projects).toEqual(['src/Café & Co/Café.csproj', 'Œuvre/Œuvre.fsproj']);
  });

  test('stands for its own project rather than those below', async () => {
    expect(await projectsAt('.', { 'A.vbproj': '', '._A.vbproj': '', 'B/B.csproj': '' })).toEqual(['A.vbproj']);
  });

  test('is searched further down, except in output, dependency and hidden folders', async () => {
    const names = ['src/a/A.csproj', 'tools/B.fsproj', 'bin/C.csproj', 'node_modules/d/D.csproj', '.git/E.csproj'];
    const projects = await projectsAt('.', Object.fromEntries(names.map((name) => [name, ''])));
    expect(projects).toEqual(['src/a/A.csproj', 'tools/B.fsproj']);
  });
});

test.each([
  ['a path that does not exist', 'Gone.csproj', 'no-project', /There is no project, solution or folder at .*Gone/],
  ['a folder with no project', 'docs', 'no-project', /There is no C#, F# or Visual Basic project in .*docs\. Give/],
  ['a solution with no project', 'Empty.sln', 'no-project', /There is no C#, F# or Visual Basic project in .*Empty/],
  ['another kind of file', 'docs/a.md', 'usage', /must be a \.csproj, .* or a folder, but got .*a\.md/],
])('%s is refused', async (_, location, code, message) => {
  await expect(projectsAt(location, { 'docs/a.md': '', 'Empty.sln': '' })).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});
