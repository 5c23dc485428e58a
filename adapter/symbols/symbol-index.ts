import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { formatKey, type ProcessKey } from '../../protocol/handshake.js';
import type { Files, ReadByName } from './files.js';
import { Pdb, type SequencePoint } from './pdb.js';
import { readSymbols, type Symbols } from './symbols.js';

/** The symbols of one target's assemblies, each read when it is first needed. */
export class SymbolIndex {
  private readonly assemblies = new Map<string, { read: ReadByName; symbols?: Symbols | string }>();
  private readonly loosePdbs = new Map<string, { read: ReadByName; pdb?: Pdb }>();
  private process: string | undefined;

  constructor(private readonly files: Files) {}

  /**
   * Adds the target's program and wanted assembly. Symbols that were read for another process are forgotten, since the
   * program may have been rebuilt.
   */
  async beginFor(target: ProcessKey & { program: string; assembly?: { file?: string } }): Promise<void> {
    if (formatKey(target) !== this.process) for (const known of [this.assemblies, this.loosePdbs]) known.clear();
    this.process = formatKey(target);
    for (const file of [target.program, target.assembly?.file]) if (file) await this.add(file);
  }

  async add(assembly: string): Promise<void> {
    if (!this.assemblies.has(assembly)) this.assemblies.set(assembly, { read: await this.files.fetch(assembly) });
  }

  /** Adds a PDB that the debugger found, perhaps for an assembly with no file. It is used only for embedded sources. */
  async addPdb(file: string): Promise<void> {
    this.loosePdbs.set(file, { read: await this.files.fetch(file) });
  }

  /**
   * Adds the assemblies in the same folder, so that a library's lines are known before it loads. Once a library has
   * loaded, its code may run before we can set a breakpoint.
   */
  async addNeighboursOf(assembly: string): Promise<void> {
    await Promise.all((await this.files.neighboursOf(assembly)).map((each) => this.add(each)));
  }

  of(assembly: string): Symbols | string {
    const known = this.assemblies.get(assembly);
    return known ? (known.symbols ??= readSymbols(assembly, known.read)) : `${assembly} has not been read`;
  }

  /** Whether the assembly has symbols and was built with optimisation. */
  isOptimized(assembly: string): boolean {
    const symbols = this.of(assembly);
    return typeof symbols !== 'string' && symbols.assembly.isOptimized;
  }

  /** The assemblies that were built from this source file. */
  assembliesWith(file: string): string[] {
    return [...this.assemblies.keys()].filter((assembly) => {
      const symbols = this.of(assembly);
      return typeof symbols !== 'string' && symbols.pdb.documents.includes(file);
    });
  }

  /** The build-time paths of all the source files that have this file name. */
  documentsNamed(name: string): string[] {
    const wanted = name.toLowerCase();
    const documents = this.pdbs().flatMap((pdb) => pdb.documents);
    return [...new Set(documents.filter((document) => path.win32.basename(document).toLowerCase() === wanted))];
  }

  /** Returns a list, because several assemblies may each have a source file at this path. */
  checksumsOf(file: string): Buffer[] {
    return this.pdbs().flatMap((pdb) => attempt(() => pdb.checksumOf(file)) ?? []);
  }

  embeddedSource(file: string): Buffer | undefined {
    const loose = [...this.loosePdbs].map(
      ([name, known]) => (known.pdb ??= attempt(() => new Pdb(known.read(path.basename(name))))),
    );
    const holder = [...this.pdbs(), ...loose].findLast((pdb) => pdb?.documents.includes(file));
    return attempt(() => holder?.embeddedSource(file));
  }

  /** The first line of each method, except for lambdas that start on a later line of another method. */
  methodStarts(file: string): number[] {
    const methods = this.linesIn(file);
    const laterLines = new Set(methods.flatMap((lines) => lines.filter((line) => line !== lines[0])));
    return [...new Set(methods.map((lines) => lines[0]!))].filter((line) => !laterLines.has(line));
  }

  /** The lines with statements in the method that has a statement on this line. If several do, the largest is used. */
  linesOfMethodAt(file: string, line: number): number[] {
    const [widest = []] = this.linesIn(file)
      .filter((lines) => lines.includes(line))
      .sort((a, b) => b.length - a.length);
    return [...new Set(widest)];
  }

  /** Whether this column is the first position on its line at which some method can stop. */
  startsLine(file: string, line: number, column: number): boolean {
    return this.methodsIn(file).some((points) => points.find((point) => point.line === line)?.column === column);
  }

  private linesIn(file: string): number[][] {
    return this.methodsIn(file).map((points) => points.map(({ line }) => line));
  }

  /** The statements of each method that has any in this file. */
  methodsIn(file: string): SequencePoint[][] {
    return this.pdbs().flatMap((pdb) => attempt(() => pdb.methodsIn(file)) ?? []);
  }

  private pdbs(): Pdb[] {
    return [...this.assemblies.keys()].flatMap((assembly) => {
      const symbols = this.of(assembly);
      return typeof symbols === 'string' ? [] : symbols.pdb;
    });
  }
}
