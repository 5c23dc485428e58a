import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { messageOf, ProxyError } from '../../../protocol/errors.js';

export const isSolution = (file: string): boolean => /\.slnx?$/i.test(file);
export const isProject = (file: string): boolean => /\.(cs|fs|vb)proj$/i.test(file);

/** The C#, F# and Visual Basic projects that a solution lists. Its folders and other kinds of project are left out. */
export function projectsInSolution(solution: string): string[] {
  const text = readText(solution);
  return (/x$/i.test(solution) ? pathsInSlnx(text) : pathsInSln(text))
    .map((listed) => path.resolve(path.dirname(solution), listed.trim().replaceAll('\\', '/')))
    .filter(isProject);
}

const solutionFolderType = '2150E333-8FDC-42A3-9474-1A3956D46DE8';

function pathsInSln(text: string): string[] {
  return [...text.matchAll(/^[^\S\r\n]*Project\("([^"]*)"\)\s*=\s*"[^"]*"\s*,\s*"([^"]*)"/gm)]
    .filter(([, type]) => !type!.toUpperCase().includes(solutionFolderType))
    .map(([, , listed]) => listed!);
}

function pathsInSlnx(text: string): string[] {
  const elements = /<!--.*?(?:-->|$)|<Project(?:\s+[\w:]+\s*=\s*(?:"[^"]*"|'[^']*'))*?\s+Path\s*=\s*(["'])(.*?)\1/gs;
  return [...text.matchAll(elements)].flatMap(([, , listed]) => (listed ? withoutEntities(listed) : []));
}

const entities: Record<string, string> = { amp: '&', apos: "'", quot: '"', lt: '<', gt: '>' };

function withoutEntities(text: string): string {
  return text.replace(/&(amp|apos|quot|lt|gt|#\d{1,6}|#x[\da-fA-F]{1,5});/g, (_, name: string) => {
    return entities[name] ?? String.fromCodePoint(Number(name.replace('#', '0')));
  });
}

function readText(file: string): string {
  try {
    return decode(readFileSync(file));
  } catch (error) {
    throw new ProxyError('no-project', `The solution ${file} cannot be read: ${messageOf(error)}.`, { cause: error });
  }
}

/** Older tools save in the Windows code page. Should it be another one, the path is reported as missing. */
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xff || bytes[1] === 0) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  // Unless it is streaming, Node 20 takes windows-1252 for Latin-1.
  return new TextDecoder(isUtf8(bytes) ? 'utf-8' : 'windows-1252').decode(bytes, { stream: true });
}
