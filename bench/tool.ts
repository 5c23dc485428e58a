import { realpathSync } from 'node:fs';
import path from 'node:path';
import { packTool } from '../test/package/tool-feed.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { medians, ratio, type Figure } from './measure.js';

/** Compares the installed command with the same Node and the same files, started without the launcher. */
export async function* toolStart(sandbox: Sandbox): AsyncGenerator<Figure> {
  const command = await (await packTool(sandbox)).installInto('tools');
  const folder = path.dirname(realpathSync(command));
  const toArmed =
    (program: string, ...leading: string[]) =>
    async () => {
      const start = performance.now();
      const { lines, child, ended } = sandbox.start(program, [...leading, '--json', '--wait', sandbox.token]);
      await lines.next((line) => JSON.parse(line).event === 'waiting');
      const milliseconds = performance.now() - start;
      child.kill('SIGTERM');
      await ended;
      return milliseconds;
    };

  const [direct, launched] = await medians(
    30,
    toArmed(path.join(folder, 'node'), path.join(folder, 'dist/cli.js')),
    toArmed(command),
  );
  yield { name: 'The .NET tool to armed, against its Node alone', measured: ratio(launched, direct), target: '1.25 ×' };
}
