import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { noBuildServers } from '../support/builds.js';
import { runHeadless } from '../support/cli.js';
import { lineOf, repo } from '../support/fixtures.js';
import { image } from './engine.js';
import { describeEachEngine } from './rig.js';

describeEachEngine('examples/container', (useContainer) => {
  test('does what its README says', async () => {
    const { engine, sandbox } = useContainer();
    for (const part of ['container', 'Directory.Build.props']) {
      cpSync(path.join(repo, 'examples', part), path.join(sandbox.folder, part), { recursive: true });
    }
    const cwd = path.join(sandbox.folder, 'container');
    await execa({ cwd, env: noBuildServers })`dotnet build --output bin/app`;
    await engine.run('build', '--network=none', `--build-arg=BASE=${image}`, '--tag=shop', cwd);

    const [, command] = /^attach-proxy (.*)$/m.exec(readFileSync(path.join(cwd, 'README.md'), 'utf8'))!;
    const { events, stderr } = await runHeadless(sandbox, command.replace('docker', engine.name).split(' '), { cwd });
    expect(events('stopped')).toMatchObject([
      { reason: 'entry' },
      { frames: [lineOf(path.join(cwd, 'Program.cs'), 'break-here')], locals: { currency: '"NOK"' } },
    ]);
    expect(stderr).toBe('The shop is open, and takes NOK.');
  });
});
