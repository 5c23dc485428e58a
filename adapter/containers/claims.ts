import { readdirSync } from 'node:fs';
import path from 'node:path';
import { formatName, parseFields, parseKey, type HandshakeName } from '../../protocol/handshake.js';
import { HandshakeFolder, type HandshakeFile } from '../holds/agent/handshake-folder.js';
import { isAlive } from '../platform/index.js';
import { readOwnFile } from '../platform/own-file.js';
import { removeFile } from '../support/remove.js';
import type { Container } from './container.js';
import { offersIn } from './targets.js';

/**
 * The claims on a container's processes. The claim files are kept on this machine, where the proxies and their child
 * sessions run, and where the container cannot reach them. Each file name starts with the container's name, because
 * different containers use the same pids.
 */
export class ContainerClaims extends HandshakeFolder {
  constructor(private readonly container: Container) {
    super('containers');
    for (const file of readdirSync(this.folder).map((name) => path.join(this.folder, name))) {
      const proxy = parseKey(parseFields(readOwnFile(file)?.bytes.toString() ?? '')?.proxy?.[0] ?? '');
      if (proxy && !isAlive(proxy)) removeFile(file);
    }
  }

  /** Lists the offers inside the container. `Claim.isOffered` calls this to learn whether its process still waits. */
  override list(): HandshakeFile[] {
    return offersIn(this.container);
  }

  protected override pathOf(name: HandshakeName): string {
    return path.join(this.folder, `${this.container.name}-${formatName(name)}`);
  }
}
