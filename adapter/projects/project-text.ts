// What can be told from a project file's text alone. Asking MSBuild takes a second, and longer with each project.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';

export interface ProjectFacts {
  /** The assembly's name, if nothing in the project or its Directory.Build files can change it. */
  name?: string;
  /** Whether the project is a program and not a test project. Undefined if that is not certain. */
  isProgram?: boolean;
}

const plainSdk = /<Project\s[^>]*Sdk="Microsoft\.NET\.Sdk(\.Razor)?"/i;
const sdkOfMicrosoft = /<Project\s[^>]*Sdk="(Microsoft\.NET\.Sdk(\.\w+)?|MSTest\.Sdk[^"]*)"/i;
const otherImport = /<Import\s(?![^>]*Directory\.Build\.)|<Sdk\s/i;
const test = /Sdk="MSTest\.Sdk|Include="(Microsoft\.NET\.Test\.Sdk|MSTest|TUnit|xunit\.v3[\w.-]*)"/i;

export function factsInProjectText(project: string): ProjectFacts {
  const own = textOf(project);
  const all = own + sharedTextAbove(project);
  if (!sdkOfMicrosoft.test(own) || otherImport.test(all)) return {};
  const name = /<(AssemblyName|TargetName)\b/i.test(all) ? undefined : path.parse(project).name;
  const mayVary = /\bCondition\s*=/i.test(own) || /<Is(TestProject|TestingPlatformApplication)>\s*false/i.test(all);
  if (test.test(own) && !mayVary) return { name, isProgram: false };
  if (plainSdk.test(own) && !/<OutputType\b(?!>\s*Library)/i.test(all)) return { name, isProgram: false };
  const isProgram = /<OutputType>\s*(Win)?Exe/i.test(own) && /<TargetFramework>\s*net\d+\.\d/i.test(all);
  return { name, isProgram: (isProgram && !mayVary && !/test/i.test(all)) || undefined };
}

function sharedTextAbove(file: string): string {
  const folder = path.dirname(file);
  if (folder === file) return '';
  const texts = ['props', 'targets'].map((kind) => textOf(path.join(folder, `Directory.Build.${kind}`)));
  return texts.join('') + sharedTextAbove(folder);
}

/** Reads a file without its XML comments. We look only for ASCII text, so dropping zero bytes is enough for UTF-16. */
function textOf(file: string): string {
  const text = attempt(() => readFileSync(file, 'latin1')) ?? '';
  return text.replaceAll('\0', '').replace(/<!--.*?-->/gs, '');
}
