import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { noBuildServers } from '../support/builds.js';
import { runHeadless } from '../support/cli.js';
import { lineOf, repo } from '../support/fixtures.js';
import { image } from './podman.js';
import { usePodman } from './rig.js';

describe('examples/container', { tags: ['podman'] }, () => {
  const useContainer = usePodman();

  test('does what its README says', async () => {
    const { podman, sandbox } = useContainer();
    for (const part of ['container', 'Directory.Build.props']) {
      cpSync(path.join(repo, 'examples', part), path.join(sandbox.folder, part), { recursive: true });
    }
    const cwd = path.join(sandbox.folder, 'container');
    await execa({ cwd, env: noBuildServers })`dotnet build --output bin/app`;
    await podman.run('build', '--network=none', '--pull=never', `--build-arg=BASE=${image}`, '--tag=shop', cwd);

    const [, command] = /^attach-proxy (.*)$/m.exec(readFileSync(path.join(cwd, 'README.md'), 'utf8'))!;
    const { events, stderr } = await runHeadless(sandbox, command.replace('docker', 'podman').split(' '), { cwd });
    expect(events('stopped')).toMatchObject([
      { reason: 'entry' },
      { frames: [lineOf(path.join(cwd, 'Program.cs'), 'break-here')], locals: { currency: '"NOK"' } },
    ]);
    expect(stderr).toBe('The shop is open, and takes NOK.');
  });
});
