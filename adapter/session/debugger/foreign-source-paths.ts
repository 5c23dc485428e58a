import { statSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { comparablePath } from '../../platform/real-path.js';
import { isSource, rewriteObjects, sourceKeys } from '../context/rewrite.js';
import { SourcePaths } from './source-paths.js';

const sourceExtension = /\.(cs|csx|cshtml|razor|vb|fs|fsi|fsx)$/i;

/**
 * Translates the paths in symbols from an untrusted machine. A client opens whatever file a frame names, so such a path
 * maps to a local file only if the user has mapped it, or if the file is one of the user's own sources. Any other path
 * gets a scheme, as in `container:/src/Program.cs`, so that it names no local file.
 */
export class ForeignSourcePaths extends SourcePaths {
  /** From a path in the symbols to the client's file, for the files that the client has named itself. */
  private readonly named = new Map<string, string>();
  private readonly found = new Map<string, string>();
  private readonly builtPaths = new Map<string, string>();
  private readonly mappedFolders: string[];
  private readonly cwd: string;

  constructor(
    private readonly scheme: string,
    ...args: ConstructorParameters<typeof SourcePaths>
  ) {
    super(...args);
    const [sourceFileMap, cwd] = args;
    this.cwd = cwd;
    this.mappedFolders = Object.values(sourceFileMap).map((folder) => path.resolve(cwd, folder));
  }

  override toLocal(built: string): string {
    const local = this.named.get(built) ?? this.found.get(built) ?? this.find(built);
    if (local !== undefined) return local;
    const shown = `${this.scheme}:/${partsOf(built).join('/').replaceAll('..', '%2E%2E')}`;
    this.builtPaths.set(shown, built);
    return shown;
  }

  override toBuilt(local: string): string {
    if (local.startsWith(`${this.scheme}:`)) return this.builtPaths.get(local) ?? local;
    const built = super.toBuilt(local);
    if (path.win32.isAbsolute(local)) this.named.set(built, local);
    return built;
  }

  override translate<T>(value: T, direction: 'toLocal' | 'toBuilt'): T {
    // Drop a `path` that is not a string, since Node's file functions also accept some objects as paths.
    const checked = rewriteObjects(value, (object, key) =>
      sourceKeys.includes(key) && !isSource(object, key) ? { ...object, path: undefined } : object,
    );
    return super.translate(checked, direction);
  }

  protected override get changesPaths(): boolean {
    return true;
  }

  private find(built: string): string | undefined {
    const parts = partsOf(built);
    if (parts.some((part) => /^\.\.[. ]*$/.test(part))) return undefined;
    const mapped = super.toLocal(built);
    if (this.mappedFolders.some((folder) => isInside(mapped, folder))) return mapped;
    if (!sourceExtension.test(built)) return undefined;

    const folders = [this.cwd, ...[...this.named.values()].map((file) => path.dirname(file))];
    const endings = parts.map((_, index) => path.join(this.cwd, ...parts.slice(index)));
    const local = [mapped, ...endings].find(
      (file) =>
        folders.some((folder) => isInside(file, folder)) &&
        attempt(() => statSync(file))?.isFile() &&
        this.hasSameText(built, file),
    );
    if (local !== undefined) this.found.set(built, local);
    return local;
  }
}

function partsOf(built: string): string[] {
  return built.split(/[\\/]/).filter(Boolean);
}

/**
 * The paths are compared as text first, since even looking at a network path would contact its server. The real paths
 * are compared next, since a symbolic link may lead out of the folder.
 */
function isInside(file: string, folder: string): boolean {
  const leadsOut = (relative: string): boolean => relative.split(path.sep)[0] === '..' || path.isAbsolute(relative);
  if (!path.isAbsolute(file) || leadsOut(path.relative(folder, file))) return false;
  return !leadsOut(path.relative(comparablePath(folder), comparablePath(file)));
}
