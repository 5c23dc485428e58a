import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { ProxyError } from '../../protocol/errors.js';
import { builtFile } from '../support/places.js';
import { askDotnet } from './ask-dotnet.js';
import type { Build } from './build.js';
import { askAboutFileBasedApp, isFileBasedApp } from './file-based-app.js';
import type { Found } from './find-projects.js';

export type { Build };

export interface Answer {
  builds: Build[];
  /** MSBuild's error messages about the projects that it could not read. */
  complaints: string[];
}

/**
 * Asks about all the projects in one process, since starting MSBuild costs as much as evaluating ten of them.
 * This runs their code, so each must have been admitted by a `Trust`.
 */
export async function askMsbuild(found: Found, signal: AbortSignal): Promise<Answer> {
  const { file } = found.projects[0]!;
  if (isFileBasedApp(file)) return { builds: [await askAboutFileBasedApp(file, signal)], complaints: [] };
  const scratch = await mkdtemp(path.join(os.tmpdir(), 'attach-proxy-'));
  try {
    const question = path.join(scratch, 'question.proj');
    await writeFile(question, questionAbout(found));
    const flags = ['-target:Ask', '-getItem:Build', '-nodeReuse:false', '-noAutoResponse', '-nologo'];
    const args = ['msbuild', question, ...flags];
    const { json, complaints, said } = await askDotnet<{ Items?: { Build?: Build[] } }>(args, found.folder, signal);
    if (json?.Items?.Build) return { builds: json.Items.Build, complaints };

    const cure = 'That needs the .NET SDK 8 or later. Without it, name the program with "processName" (--wait).';
    throw new ProxyError('no-output', `MSBuild could not be asked about ${found.folder}. ${cure}\n${said}`);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

function questionAbout({ projects }: Found): string {
  const properties = [
    // A project cannot be using this import itself, because it comes before any file in which the project could set it.
    `CustomBeforeDirectoryBuildProps=${literal(builtFile('describe.targets'))}`,
    `AttachProxyIsAlone=${projects.length === 1}`,
    // This saves MSBuild from searching each project's folder for source files.
    'EnableDefaultItems=false',
  ];
  const items = projects.map(({ file, solutionFolder }) => {
    const solution = solutionFolder ? `SolutionDir=${literal(path.join(solutionFolder, path.sep))}` : '';
    return `<Asked Include="${literal(file)}" AdditionalProperties="${solution}" />`;
  });
  return `<Project>
    <ItemGroup>${items.join('\n')}</ItemGroup>
    <Target Name="Ask">
      <MSBuild Projects="@(Asked)" Targets="AttachProxyDescribe" Properties="${properties.join(';')}" ContinueOnError="true">
        <Output TaskParameter="TargetOutputs" ItemName="Build" />
      </MSBuild>
    </Target>
  </Project>`;
}

/** Escapes text for MSBuild. The `%XX` escapes make it safe in XML too. */
export function literal(text: string): string {
  return text.replace(/[%$@'";?*&<>=()\p{Cc}]/gu, (mark) => `%${mark.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
