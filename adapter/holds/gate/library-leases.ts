import { LibraryLease } from './library-lease.js';

/** Each lease costs a descriptor and a copy of the file, and a wildcard can match any number of libraries. */
const mostLeases = 100;

/** Keeps a lease on each of the libraries that it is given. */
export class LibraryLeases {
  private readonly byFile = new Map<string, LibraryLease>();

  constructor(
    private readonly inspect: (pid: number, file: string) => Promise<void>,
    private readonly onChange: () => void,
  ) {}

  get all(): LibraryLease[] {
    return [...this.byFile.values()];
  }

  keepOn(files: string[]): void {
    const wanted = files.slice(0, mostLeases);
    for (const [file, lease] of this.byFile) {
      if (wanted.includes(file)) lease.refresh();
      else if (this.byFile.delete(file)) lease.close();
    }
    for (const file of wanted.filter((each) => !this.byFile.has(each))) {
      this.byFile.set(file, new LibraryLease(file, (pid) => this.inspect(pid, file), this.onChange));
    }
  }
}
