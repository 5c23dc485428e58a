// A single-file app, or bundle, is an app host with the app's files appended, followed by a list of those files.

/** Every app host contains this mark. The 8 bytes before the mark hold the offset of the file list, or zero. */
const appHostMark = Buffer.from('8b1202b96a612038727b930214d7a03213f5b9e6efae3318ee3b2dce24b36aae', 'hex');

/** The version of the bundle format in .NET 6 and later. */
const version = 6;
/** The size of the header after the bundle's id: the locations of deps.json and runtimeconfig.json, and flags. */
const headerRestBytes = 40;

/** Returns the offset of the file list. It is 0 for an app host with no bundle, and undefined for any other file. */
export function bundleListOf(host: Buffer): number | undefined {
  const mark = host.indexOf(appHostMark);
  return mark < 8 ? undefined : Number(host.readBigUInt64LE(mark - 8));
}

/** Returns the assembly with the entry point, or undefined if the file is not a bundle. Throws on a damaged bundle. */
export function bundledProgram(host: Buffer): Buffer | undefined {
  const list = bundleListOf(host);
  if (!list || host.readUInt32LE(list) !== version) return undefined;
  const files = filesIn(host, list);
  const configuration = [...files.keys()].find((name) => /^[^/]+\.runtimeconfig\.json$/.test(name));
  return configuration === undefined ? undefined : files.get(configuration.replace(/runtimeconfig\.json$/, 'dll'));
}

/** Ignores compression. Only a self-contained app compresses its files, and no debugger can attach to such a bundle. */
function filesIn(host: Buffer, list: number): Map<string, Buffer> {
  let at = list + 12;
  const readText = (): string => {
    const first = host.readUInt8(at++);
    const length = first < 0x80 ? first : (first & 0x7f) | (host.readUInt8(at++) << 7);
    return host.toString('utf8', at, (at += length));
  };
  readText(); // The bundle's id.
  at += headerRestBytes;
  const files = new Map<string, Buffer>();
  for (let count = host.readUInt32LE(list + 8); count > 0; count--) {
    const [offset, size] = [Number(host.readBigUInt64LE(at)), Number(host.readBigUInt64LE(at + 8))];
    at += 25; // Skip the offset, the size, the compressed size and the file type.
    files.set(readText(), host.subarray(offset, offset + size));
  }
  return files;
}
