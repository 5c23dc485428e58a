// Projects and solutions that a test writes for itself.
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { repo } from './fixtures.js';
import type { Sandbox } from './sandbox.js';

export { noBuildServers } from './builds.js';

/** The target framework that matches the installed SDK. */
const ownFramework = 'net$([System.Environment]::Version.Major).0';

/** A console program, unless `properties` say otherwise. */
export function project(properties = '', items = '') {
  const defaults = `<OutputType>Exe</OutputType><ImplicitUsings>enable</ImplicitUsings><NuGetAudit>false</NuGetAudit>`;
  const framework = properties.includes('<TargetFramework') ? '' : `<TargetFramework>${ownFramework}</TargetFramework>`;
  return `<Project Sdk="Microsoft.NET.Sdk">
    <PropertyGroup>${defaults}${framework}${properties}</PropertyGroup>
    <ItemGroup>${items}</ItemGroup>
  </Project>`;
}

export const library = project('<OutputType>Library</OutputType>');

export function writeFiles(sandbox: Sandbox, files: Record<string, string | Buffer>) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(sandbox.folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, content);
  }
}

/** Writes a project with the source of Blink, and gives the path of that source. */
export function writeBlink(sandbox: Sandbox, file: string, properties = '') {
  writeFiles(sandbox, { [file]: project(properties) });
  const source = path.join(sandbox.folder, path.dirname(file), 'Program.cs');
  cpSync(path.join(repo, 'test/fixtures/Blink/Program.cs'), source);
  return source;
}
