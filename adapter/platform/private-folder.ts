import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { messageOf, ProxyError } from '../../protocol/errors.js';
import { platform } from './index.js';
import { home, type HomeFolder } from '../support/places.js';

/** Creates a subfolder of `home()`, and makes sure that no other user can put anything in it. */
export function privateFolder(name: HomeFolder): string {
  const folder = path.join(home(), name);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    platform.files.makePrivate(folder);
  } catch (error) {
    const message = `Cannot use the folder ${folder}: ${messageOf(error)}. Set ATTACH_PROXY_HOME to a folder of your own.`;
    throw new ProxyError('usage', message, { cause: error });
  }
  return folder;
}
