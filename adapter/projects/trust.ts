// MSBuild runs code that is named by a project, and by the files that it finds beside and above the project. In a
// shared folder such as /tmp, any user can put such files there.
import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { platform } from '../platform/index.js';

/** The SDK looks for each of these in every folder up to the root. A global.json can point to an SDK of its own. */
const foundAbove = [
  ...['Directory.Build.props', 'Directory.Build.targets', 'Directory.Build.rsp', 'Directory.Packages.props'],
  ...['global.json', 'NuGet.Config', 'NuGet.config', 'nuget.config'],
];

interface ForeignFile {
  file: string;
  owner: string;
}

/**
 * Keeps MSBuild from reading other users' files, and explains which projects and solutions were skipped as a result.
 */
export class Trust {
  private readonly trustedOwners: string[];
  private readonly foreignAbove = new Map<string, ForeignFile | undefined>();
  private readonly passedOver = new Map<string, ForeignFile>();
  private told = 0;

  /** If the user named a file, its owner is trusted. Naming a folder trusts nobody, as it may hold unknown files. */
  constructor(
    named?: string,
    private readonly onPassedOver: (explanation: string) => void = () => {},
  ) {
    const isFile = named !== undefined && attempt(() => statSync(named).isFile());
    this.trustedOwners = isFile ? platform.files.otherOwnersOf(named) : [];
  }

  /** Whether the file is trusted. Unlike the `admits` methods, this does not report a file that is not. */
  allows(file: string): boolean {
    return this.firstForeign([file]) === undefined;
  }

  admitsSolution(solution: string): boolean {
    return this.admits(solution, this.firstForeign([solution]));
  }

  /** `folder` is where MSBuild would be started. */
  admitsProject(project: string, folder: string): boolean {
    const foreign = this.firstForeign([project, ...importedBeside(project)]);
    return this.admits(project, foreign ?? this.firstAbove(path.dirname(project)) ?? this.firstAbove(folder));
  }

  /** Reports the projects and solutions that were skipped since the last call, if any. */
  tell(): void {
    if (this.explanation) this.onPassedOver(this.explanation);
    this.told = this.passedOver.size;
  }

  /** A message about the projects and solutions that were skipped and have not been reported yet. */
  get explanation(): string | undefined {
    const [first, ...others] = [...this.passedOver].slice(this.told);
    if (!first) return undefined;
    const [subject, { file, owner }] = first;
    const sentences =
      file === subject
        ? [
            `${file} belongs to ${owner}, so it was not read: MSBuild could be made to run that user's code.`,
            'If you trust it, give the path of that file as "project" (--project).',
          ]
        : [
            `${file} belongs to ${owner}, so ${subject} was not read: MSBuild would use the two together.`,
            `Remove ${path.basename(file)} or make it yours, or name the program with "processName" (--wait).`,
          ];
    const more = `Other users' files also kept ${others.length} more of the projects and solutions from being read.`;
    return (others.length > 0 ? sentences.toSpliced(1, 0, more) : sentences).join(' ');
  }

  private admits(subject: string, foreign: ForeignFile | undefined): boolean {
    if (foreign) this.passedOver.set(subject, foreign);
    return foreign === undefined;
  }

  private firstAbove(folder: string): ForeignFile | undefined {
    if (!this.foreignAbove.has(folder)) {
      const parent = path.dirname(folder);
      const here = this.firstForeign(foundAbove.map((name) => path.join(folder, name)));
      this.foreignAbove.set(folder, here ?? (parent === folder ? undefined : this.firstAbove(parent)));
    }
    return this.foreignAbove.get(folder);
  }

  private firstForeign(files: string[]): ForeignFile | undefined {
    for (const file of files) {
      const owner = platform.files.otherOwnersOf(file).find((each) => !this.trustedOwners.includes(each));
      if (owner !== undefined) return { file, owner };
    }
    return undefined;
  }
}

/** The files near a project that MSBuild imports: the IDE's `.user` settings, and what a restore writes to `obj`. */
function importedBeside(project: string): string[] {
  const obj = path.join(path.dirname(project), 'obj');
  const restored = attempt(() => readdirSync(obj))?.filter((name) => /\.(props|targets)$/i.test(name)) ?? [];
  return [`${project}.user`, ...restored.map((name) => path.join(obj, name))];
}
