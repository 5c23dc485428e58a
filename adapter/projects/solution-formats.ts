// The three kinds of solution file. Each reader throws if the text is not of its kind.
import { parseXml, XmlElement } from '@rgrove/parse-xml';
import stripJsonComments from 'strip-json-comments';
import * as z from 'zod/mini';

/** The paths in a solution file, as that file spells them. */
export interface Listing {
  projects: string[];
  /** Only a solution filter has this. The paths of the projects are relative to this solution's folder. */
  solution?: string;
}

export const solutionFormats: Record<string, (text: string) => Listing> = {
  '.sln': readSln,
  '.slnx': readSlnx,
  '.slnf': readFilter,
};

const solutionFolderType = '2150E333-8FDC-42A3-9474-1A3956D46DE8';

function readSln(text: string): Listing {
  const projects = [...text.matchAll(/^[^\S\r\n]*Project\("([^"]*)"\)\s*=\s*"[^"]*"\s*,\s*"([^"]*)"/gm)]
    .filter(([, type]) => !type!.toUpperCase().includes(solutionFolderType))
    .map(([, , listed]) => listed!);
  return { projects };
}

function readSlnx(text: string): Listing {
  const pathsIn = ({ name, attributes, children }: XmlElement): string[] =>
    name === 'Project'
      ? [attributes.Path ?? '']
      : children.filter((child) => child instanceof XmlElement).flatMap(pathsIn);
  return { projects: pathsIn(parseXml(text.trim()).root!) };
}

const filter = z.object({ solution: z.object({ path: z.string(), projects: z.array(z.string()) }) });

/** MSBuild allows comments and trailing commas here. */
function readFilter(text: string): Listing {
  const { data } = filter.safeParse(JSON.parse(stripJsonComments(text, { trailingCommas: true })));
  if (!data) throw new Error('a filter needs a "solution" that has a "path" and a list of "projects"');
  return { projects: data.solution.projects, solution: data.solution.path };
}
