// File events as Windows gives them, which Linux cannot be made to do.
import { rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { platform } from '../../adapter/platform/index.js';
import type { FolderListener } from '../../adapter/platform/types.js';
import { FollowedFolder } from '../../adapter/projects/followed-folder.js';
import { writeFiles } from '../support/projects.js';
import { useSandbox } from '../support/use-sandbox.js';

function follow(folder: string) {
  const listeners = new Map<string, FolderListener>();
  const watchFolder = vi.spyOn(platform.files, 'watchFolder').mockImplementation((watched, listener) => {
    listeners.set(watched, listener);
    return { close: () => void listeners.delete(watched) };
  });
  onTestFinished(() => watchFolder.mockRestore());
  const onFile = vi.fn();
  const followed = new FollowedFolder({ folder, depth: 3, wants: (name) => name.endsWith('.dll'), onFile });
  followed.start();
  for (const spy of [watchFolder, onFile]) spy.mockClear();
  return { followed, listeners, watchFolder, onFile };
}

test('when events were lost, a folder is read again without those below it that are still the same', () => {
  const sandbox = useSandbox();
  const at = (name: string) => path.join(sandbox.folder, name);
  writeFiles(sandbox, { 'kept/deep/Kept.dll': '', 'gone/Gone.dll': '', 'Old.dll': '' });
  const { followed, listeners, watchFolder, onFile } = follow(sandbox.folder);
  writeFiles(sandbox, { 'new/New.dll': '' });
  for (const name of ['gone', 'Old.dll']) rmSync(at(name), { recursive: true });

  listeners.get(sandbox.folder)!('rename', null);

  expect([...followed.files].sort()).toEqual(['kept/deep/Kept.dll', 'new/New.dll'].map(at));
  expect(onFile.mock.calls.flat().sort()).toEqual(['Old.dll', 'gone/Gone.dll', 'new/New.dll'].map(at));
  expect(watchFolder.mock.calls.map(([folder]) => folder)).toEqual([at('new')]);
});

test('a folder that was named by its short name is followed when an event gives its long one', () => {
  const sandbox = useSandbox();
  // The link stands for the short name, which leads to the same folder.
  symlinkSync(sandbox.makeFolder('Long name'), path.join(sandbox.folder, 'LONGNA~1'));
  const { followed, listeners } = follow(path.join(sandbox.folder, 'LONGNA~1'));
  writeFiles(sandbox, { 'Long name/App.dll': '' });

  listeners.get(sandbox.folder)!('rename', 'Long name');

  expect([...followed.files]).toEqual([path.join(sandbox.folder, 'LONGNA~1/App.dll')]);
});
