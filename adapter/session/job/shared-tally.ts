// A child session may be another process, so it sends its breakpoint tally to its parent through a handshake file.
import { attempt } from '../../../protocol/errors.js';
import { formatName, parseName, type HandshakeName } from '../../../protocol/handshake.js';
import { HandshakeFolder } from '../../holds/agent/handshake-folder.js';
import { ownKey } from '../../platform/index.js';
import type { Tally } from '../context/tally.js';

let filesMade = 0;

/** The parent's side: a file for one child to fill. */
export class ChildTally {
  private readonly folder = new HandshakeFolder();
  private readonly file: HandshakeName = { kind: 'tally', ...ownKey, tag: String(++filesMade) };
  readonly name = formatName(this.file);

  constructor() {
    attempt(() => this.folder.write(this.file, {}));
  }

  collectInto(tally: Tally): void {
    tally.addFields(this.folder.read(this.file) ?? {});
    this.folder.remove(this.file);
  }
}

/**
 * The child's side: writes the tally to the file on each change, until the parent has collected and removed the file.
 */
export function shareTally(tally: Tally, name: string): void {
  const [folder, file] = [new HandshakeFolder(), parseName(name)];
  if (file?.kind !== 'tally') return;
  tally.onChange = () => attempt(() => folder.read(file) && folder.write(file, tally.toFields()));
}
