import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { messageOf, ProxyError } from '../../protocol/errors.js';
import { decode } from './decode.js';
import { solutionFormats, type Listing } from './solution-formats.js';

export const isSolution = (file: string): boolean => /\.slnx?$/i.test(file);
export const isFilter = (file: string): boolean => /\.slnf$/i.test(file);
export const isProject = (file: string): boolean => /\.(cs|fs|vb)proj$/i.test(file);

/** The C#, F# and Visual Basic projects that a solution or a filter lists. Other kinds of project are left out. */
export function projectsInSolution(solution: string): { file: string; solutionFolder: string }[] {
  const { listing, isGuessed } = read(solution);
  const solutionFolder = path.resolve(path.dirname(solution), path.dirname(tidy(listing.solution ?? '')));
  const projects = listing.projects
    .map(tidy)
    .filter(isProject)
    .map((listed) => ({ listed, file: path.resolve(solutionFolder, listed) }));
  const misread = isGuessed && projects.find(({ listed, file }) => /\P{ASCII}/u.test(listed) && !existsSync(file));
  if (!misread) return projects.map(({ file }) => ({ file, solutionFolder }));
  const message = `${solution} is not in UTF-8, and read as Windows-1252 it lists ${misread.listed}, which does not exist. Save it as UTF-8.`;
  throw new ProxyError('no-project', message);
}

function read(file: string): { listing: Listing; isGuessed: boolean } {
  try {
    const { text, isGuessed } = decode(readFileSync(file));
    return { listing: solutionFormats[file.slice(file.lastIndexOf('.')).toLowerCase()]!(text), isGuessed };
  } catch (error) {
    // Only the first line is used, because the XML parser's message goes on to quote the file.
    const [reason] = messageOf(error).split('\n');
    const message = `The solution ${file} cannot be read: ${reason}. Repair it, or give "project" (--project) the path of a project.`;
    throw new ProxyError('no-project', message, { cause: error });
  }
}

function tidy(listed: string): string {
  return listed.trim().replaceAll('\\', '/');
}
