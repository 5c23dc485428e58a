import { linkSync, lstatSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { attempt, errnoOf } from '../../../protocol/errors.js';
import * as format from '../../../protocol/handshake.js';
import type { Fields, HandshakeName } from '../../../protocol/handshake.js';
import { isAlive, platform } from '../../platform/index.js';
import { readOwnFile } from '../../platform/own-file.js';
import { isLongUntouched } from '../../platform/ownership.js';
import { watchWithNode } from '../../platform/portable.js';
import { privateFolder } from '../../platform/private-folder.js';
import type { HomeFolder } from '../../support/places.js';
import { removeFile } from '../../support/remove.js';

export interface HandshakeFile extends HandshakeName {
  fields: Fields;
}

const { namespace } = platform.processes;

/** The folder is also polled, since file events can be lost or missing. A hook waits three times this long for us. */
const pollMilliseconds = 1000;
/** No writer needs this long between creating a file and renaming it. */
const writingMilliseconds = 10_000;

/** The private folder in which proxies and agents leave files for each other. */
export class HandshakeFolder {
  protected readonly folder: string;

  constructor(name: HomeFolder = 'handshake') {
    this.folder = privateFolder(name);
  }

  /** Returns the valid files of live processes, and removes the files that are stale or malformed. */
  list(): HandshakeFile[] {
    return (attempt(() => readdirSync(this.folder)) ?? []).flatMap((entry) => {
      const file = path.join(this.folder, entry);
      const name = format.parseName(entry.replace(/(\.p\d+)?\.tmp$/, ''));
      const isCurrent = name !== undefined && isAlive(name);
      const fields = isCurrent && !entry.endsWith('.tmp') ? this.read(name) : undefined;
      if (name && fields) return { ...name, fields };
      if (!name || !(isCurrent ? mayBeInUse(file) : mayBeOfOtherNamespace(file))) attempt(() => removeFile(file));
      return [];
    });
  }

  read(name: HandshakeName): Fields | undefined {
    const text = readText(this.pathOf(name));
    return text === undefined ? undefined : format.parseFields(text);
  }

  write(name: HandshakeName, fields: Record<string, string[]>): void {
    const draft = this.writeDraft(name, fields);
    platform.files.despiteReaders(() => renameSync(draft, this.pathOf(name)));
  }

  /** Writes the file unless it exists, and returns whether it did. */
  create(name: HandshakeName, fields: Record<string, string[]>): boolean {
    const draft = this.writeDraft(name, fields);
    try {
      linkSync(draft, this.pathOf(name));
      return true;
    } catch (error) {
      // ENOENT means that another proxy removed the draft, because the process that it names has just ended.
      if (errnoOf(error) === 'EEXIST' || errnoOf(error) === 'ENOENT') return false;
      throw error;
    } finally {
      removeFile(draft);
    }
  }

  remove(name: HandshakeName): void {
    attempt(() => platform.files.despiteReaders(() => removeFile(this.pathOf(name))));
  }

  /**
   * Calls back whenever the folder may have changed, with the files that are known to have been created or removed.
   * Returns a function that stops the calls.
   */
  onChange(callback: (touched: HandshakeName[]) => void): () => void {
    const touched = new Set<string>();
    const tell = (): void => {
      const names = [...touched].flatMap((entry) => format.parseName(entry) ?? []);
      touched.clear();
      callback(names);
    };
    // The callback is deferred. Node reads file events until none are left, so a callback that caused more events would
    // starve everything else.
    let pending: NodeJS.Immediate | undefined;
    const soon = (_: unknown, entry: string | null): void => {
      if (entry) touched.add(entry);
      pending ??= setImmediate(() => {
        pending = undefined;
        tell();
      });
    };
    const events = attempt(() => watchWithNode(this.folder, soon));
    const timer = setInterval(tell, pollMilliseconds);
    return () => {
      events?.close();
      clearInterval(timer);
      clearImmediate(pending);
    };
  }

  private writeDraft(name: HandshakeName, fields: Record<string, string[]>): string {
    const draft = `${this.pathOf(name)}.p${process.pid}.tmp`;
    writeFileSync(draft, format.formatFields({ ...fields, namespace: namespace ? [namespace] : [] }), { mode: 0o600 });
    return draft;
  }

  protected pathOf(name: HandshakeName): string {
    return path.join(this.folder, format.formatName(name));
  }
}

function readText(file: string): string | undefined {
  return readOwnFile(file, format.maxHandshakeBytes)?.bytes.toString();
}

/** Whether a file that we could not read is still being written, has just been replaced, or is of a later version. */
function mayBeInUse(file: string): boolean {
  const modified = attempt(() => lstatSync(file).mtimeMs);
  if (modified === undefined) return true;
  if (file.endsWith('.tmp')) return Date.now() - modified < writingMilliseconds;
  const text = readText(file) ?? '';
  return /^attach-proxy (?!1\n)\d+\n/.test(text) || format.parseFields(text) !== undefined;
}

/** A container that shares this folder has its own pids, so its processes look dead to us, and ours look dead to it. */
function mayBeOfOtherNamespace(file: string): boolean {
  if (namespace === undefined) return false;
  const fields = format.parseFields(readText(file) ?? '');
  if (!fields) return mayBeInUse(file);
  return fields.namespace?.[0] !== namespace && !isLongUntouched(file);
}
