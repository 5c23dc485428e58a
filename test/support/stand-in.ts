import { readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { repo } from './fixtures.js';
import type { Sandbox } from './sandbox.js';

/** The options that make a session use the stand-in debugger, and a way to read what it was sent. */
export function standIn(sandbox: Sandbox, mode: string, name = 'stand-in') {
  const [command, record] = [path.join(sandbox.folder, name), path.join(sandbox.folder, 'received.jsonl')];
  symlinkSync(process.execPath, command);
  return {
    options: { debugger: command, debuggerArgs: [path.join(repo, 'test/fixtures/stand-in-debugger.js'), mode, record] },
    received: (): any[] => JSON.parse(`[${readFileSync(record, 'utf8').trim().replaceAll('\n', ',')}]`),
  };
}
