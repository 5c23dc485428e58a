import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { noBuildServers } from '../support/builds.js';
import { runHeadless } from '../support/cli.js';
import { installFromConda } from '../support/conda.js';
import { lineOf, repo } from '../support/fixtures.js';
import type { Sandbox } from '../support/sandbox.js';
import { Docker } from './docker.js';
import { image, type Engine } from './engine.js';
import { describeEachEngine, useEngine } from './rig.js';

describeEachEngine('examples/container', (useContainer) => {
  test('does what its README says', async () => {
    const { engine, sandbox } = useContainer();
    const { cwd, commands, stops } = await buildExample(engine, sandbox);

    const { events, stderr } = await runHeadless(sandbox, commands[0], { cwd });

    expect(events('stopped')).toMatchObject(stops);
    expect(stderr).toBe('The shop is open, and takes NOK.');
  });
});

describe('examples/container (Docker Compose)', { tags: ['docker', 'micromamba'] }, () => {
  const useContainer = useEngine(Docker);

  test('does what its README says', async () => {
    const { engine, sandbox } = useContainer();
    const { cwd, commands, stops } = await buildExample(engine, sandbox);
    const program = path.join(await installFromConda('docker-compose', '5.5.1'), 'bin/docker-compose');
    const compose = execa({ cwd, env: (engine as Docker).clientVariables, extendEnv: false });
    writeFileSync(path.join(cwd, 'compose.override.yaml'), 'services: { shop: { network_mode: none } }');
    onTestFinished(() => engine.remove('shop'));
    await compose`${program} up --detach --pull never`;

    const { events } = await runHeadless(sandbox, commands[1], { cwd });

    expect(events('stopped')).toMatchObject(stops);
    expect(await engine.run('logs', 'shop')).toContain('The shop is open, and takes NOK.');
  });
});

/** Builds the example's image. Returns the arguments of each attach-proxy command in its README, and the stops to expect. */
async function buildExample(engine: Engine, sandbox: Sandbox) {
  for (const part of ['container', 'Directory.Build.props']) {
    cpSync(path.join(repo, 'examples', part), path.join(sandbox.folder, part), { recursive: true });
  }
  const cwd = path.join(sandbox.folder, 'container');
  await execa({ cwd, env: noBuildServers })`dotnet build --output bin/app`;
  await engine.run('build', '--network=none', `--build-arg=BASE=${image}`, '--tag=shop', cwd);

  const lines = readFileSync(path.join(cwd, 'README.md'), 'utf8').matchAll(/^attach-proxy (.*)$/gm);
  const commands = [...lines].map(([, line]) => line.replace('docker', engine.name).split(' '));
  const breakpoint = { frames: [lineOf(path.join(cwd, 'Program.cs'), 'break-here')], locals: { currency: '"NOK"' } };
  return { cwd, commands, stops: [{ reason: 'entry' }, breakpoint] };
}
