// The packaging steps that the VS Code extension and the .NET tool share. Each ships dist/ and the libraries it needs.
import { cpSync, existsSync, mkdtempSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';

/** An operating system and a processor, named as Node and npm name them. */
export interface System {
  os: string;
  cpu: string;
}

export const repo = path.join(import.meta.dirname, '..');

/** Copies the built command line into `stage`, with the native libraries for `systems`. `scratch` is for downloads. */
export async function stageProduct(stage: string, systems: System[], scratch: string): Promise<void> {
  const copy = (from: string, to: string, leftOut?: RegExp): void =>
    cpSync(path.resolve(repo, from), path.join(stage, to), {
      recursive: true,
      filter: (file) => !leftOut?.test(path.basename(file)),
    });
  copy('LICENSE', 'LICENSE');
  copy('dist', 'dist', /^(\..*|types|index\.js)$/);
  copy('node_modules/ps-list', 'dist/node_modules/ps-list', /^vendor$/);
  copy('node_modules/koffi', 'dist/node_modules/koffi', /^(doc|lib|vendor|abi|.*\.(cc|hh|inc))$/);
  for (const system of systems) {
    const native = `node_modules/@koromix/koffi-${system.os}-${system.cpu}`;
    const project = existsSync(path.join(repo, native)) ? repo : await installFor(system, repo, scratch);
    copy(path.join(project, native), `dist/${native}`);
  }
}

/** Installs a project's dependencies for the given system with `npm ci`, which checks them against the lock file. */
export async function installFor({ os, cpu }: System, project: string, scratch: string): Promise<string> {
  const cwd = mkdtempSync(path.join(scratch, `${os}-${cpu}-`));
  for (const file of ['package.json', 'package-lock.json']) cpSync(path.join(project, file), path.join(cwd, file));
  await execa({ cwd })`npm ci --os=${os} --cpu=${cpu} --omit=dev --ignore-scripts --no-bin-links --prefer-offline`;
  return cwd;
}
