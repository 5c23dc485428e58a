// MSBuild runs code that a project names, and so do the files that it finds beside and above the project. In a shared
// folder such as /tmp anyone can put those there.
import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { platform } from '../platform/index.js';

/** Each is looked for in every folder up to the root. A global.json can name an SDK of its own. */
const foundAbove = [
  ...['Directory.Build.props', 'Directory.Build.targets', 'Directory.Build.rsp', 'Directory.Packages.props'],
  ...['global.json', 'NuGet.Config', 'NuGet.config', 'nuget.config'],
];

interface ForeignFile {
  file: string;
  owner: string;
}

/** Keeps the files of other users from MSBuild, and can say which projects and solutions were passed over for that. */
export class Trust {
  private readonly trustedOwners: string[];
  private readonly foreignAbove = new Map<string, ForeignFile | undefined>();
  private readonly passedOver = new Map<string, ForeignFile>();
  private told = 0;

  /** To name a file is to trust its owner. To name a folder is not, since one may not know what is in it. */
  constructor(
    named?: string,
    private readonly onPassedOver: (explanation: string) => void = () => {},
  ) {
    const isFile = named !== undefined && attempt(() => statSync(named).isFile());
    this.trustedOwners = isFile ? platform.files.otherOwnersOf(named) : [];
  }

  /** For a file that is only looked at, and that nobody would miss. */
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

  /** Tells of what has been passed over since the last call, if anything has. */
  tell(): void {
    if (this.explanation) this.onPassedOver(this.explanation);
    this.told = this.passedOver.size;
  }

  /** Of what has been passed over, and not yet told. */
  get explanation(): string | undefined {
    const [first, ...others] = [...this.passedOver].slice(this.told);
    if (!first) return undefined;
    const [subject, { file, owner }] = first;
    const sentences =
      file === subject
        ? [
            `${file} belongs to ${owner}, so it was not read: MSBuild would run the code in it.`,
            'If you trust it, give the path of that file as "project" (--project).',
          ]
        : [
            `${file} belongs to ${owner}, so ${subject} was not read: MSBuild would use the two together.`,
            `Remove ${path.basename(file)} or make it yours, or name the program with "processName" (--wait).`,
          ];
    const more = `Files of other users kept ${others.length} more from being read.`;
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

/** An IDE's settings for the project, and what a restore leaves for it. */
function importedBeside(project: string): string[] {
  const obj = path.join(path.dirname(project), 'obj');
  const restored = attempt(() => readdirSync(obj))?.filter((name) => /\.(props|targets)$/i.test(name)) ?? [];
  return [`${project}.user`, ...restored.map((name) => path.join(obj, name))];
}
