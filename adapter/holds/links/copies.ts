// A build copies a program's runtimeconfig.dev.json into the output of every project that references the program. If
// that file is a link that switches the hook on, the copy would keep the program from starting once the hook was gone.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { holdsHome } from '../../platform/real-path.js';

const mostFolders = 3000;
const skipped = /^(\..*|node_modules|obj|packages|runtimes|wwwroot)$/;
const output = /^(bin|artifacts|out)$/i;
const workspaceMark = /^\.git$|\.slnx?$/;

/** The files with the same name as the link, in the other folders of its repository or solution. */
export function namesakesOf(link: string): string[] {
  const queue = [workspaceOf(link) ?? []].flat();
  const namesakes: string[] = [];
  for (let visited = 0, folder; visited < mostFolders && (folder = queue.shift()); visited++) {
    const isOutput = folder.split(path.sep).some((name) => output.test(name));
    for (const entry of attempt(() => readdirSync(folder!, { withFileTypes: true })) ?? []) {
      const file = path.join(folder, entry.name);
      if (entry.isFile() && entry.name === path.basename(link) && file !== link) namesakes.push(file);
      if (!entry.isDirectory() || skipped.test(entry.name)) continue;
      // Build outputs come first, so that the limit cuts off what matters least.
      queue[isOutput || output.test(entry.name) ? 'unshift' : 'push'](file);
    }
  }
  return namesakes;
}

/**
 * The highest folder above the link that has a repository or a solution, or else the parent of the project's folder.
 */
function workspaceOf(link: string): string | undefined {
  const above: string[] = [];
  for (let folder = path.dirname(link); !holdsHome(folder) && folder !== path.dirname(folder);) {
    above.push(folder);
    folder = path.dirname(folder);
  }
  const marked = above.findLast((folder) =>
    attempt(() => readdirSync(folder).some((name) => workspaceMark.test(name))),
  );
  const outputAt = above.findIndex((folder) => output.test(path.basename(folder)));
  return marked ?? (outputAt < 0 ? undefined : above[outputAt + 2]);
}
