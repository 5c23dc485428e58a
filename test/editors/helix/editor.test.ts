// The released Helix on a terminal, set up with the very lines that the manual gives.
import { chmodSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { cliPath } from '../../support/cli.js';
import { installFromConda } from '../../support/conda.js';
import { repo } from '../../support/fixtures.js';
import { until } from '../../support/leftovers.js';
import { hasLink } from '../../support/links.js';
import { buildTour, tourFinished } from '../../support/programs.js';
import { writeFiles } from '../../support/projects.js';
import { useSandbox } from '../../support/use-sandbox.js';
import { Terminal } from '../../terminal/terminal.js';

const keys = { dap_toggle_breakpoint: 'B', dap_continue: 'C', dap_terminate: 'T' };

describe('Helix', { tags: ['micromamba'] }, () => {
  let hx: string;
  beforeAll(async () => void (hx = path.join(await installFromConda('helix', '25.07.1'), 'bin/hx')));

  async function openHelix() {
    const sandbox = useSandbox();
    const tour = sandbox.stage(await buildTour());
    const [, languages] = /```toml\n(.*?)```/s.exec(readFileSync(path.join(repo, 'docs/editors.md'), 'utf8'))!;
    const bindings = Object.entries(keys).map(([command, key]) => `${key} = "${command}"`);
    writeFiles(sandbox, {
      'user/helix/languages.toml': languages,
      'user/helix/config.toml': ['[editor.lsp]', 'enable = false', '[keys.normal]', ...bindings].join('\n'),
      'bin/attach-proxy': `#!/bin/sh\nexec '${process.execPath}' '${cliPath}' "$@"\n`,
    });
    chmodSync(path.join(sandbox.folder, 'bin/attach-proxy'), 0o755);
    const user = path.join(sandbox.folder, 'user');
    const PATH = [path.join(sandbox.folder, 'bin'), process.env.PATH].join(path.delimiter);
    const env = { PATH, XDG_CONFIG_HOME: user, XDG_CACHE_HOME: user };
    const helix = new Terminal(sandbox, [tour.source()], { program: [hx], env });
    await helix.shows(/NOR/);

    return {
      sandbox,
      tour,
      helix,
      startWait: async () => {
        helix.type(`:debug-start wait ${tour.exe}\r`);
        await helix.shows(/Waiting for/);
      },
      // The status bar ends with the cursor's line and column, and the message is below it.
      stopsAt: (marker: string, reason: string) =>
        helix.shows(new RegExp(` ${tour.at(marker).line}:\\d+\\nThread \\d+ stopped because of ${reason}`)),
    };
  }

  test('shows the first line, and continues from it', async () => {
    const { sandbox, tour, helix, startWait, stopsAt } = await openHelix();
    await startWait();
    const target = sandbox.start(tour.exe);
    await stopsAt('entry', 'entry');

    helix.type(keys.dap_continue);

    expect(await target.ended).toMatchObject(tourFinished);
  });

  test('stops at a breakpoint that was set during the wait, and lets the program run on when the session ends', async () => {
    const { sandbox, tour, helix, startWait, stopsAt } = await openHelix();
    await startWait();
    helix.type(`${tour.at('thread').line}gg${keys.dap_toggle_breakpoint}gg`);
    await helix.shows(/[●◯]/);
    const target = sandbox.start(tour.exe);
    await stopsAt('entry', 'entry');

    helix.type(keys.dap_continue);
    await stopsAt('thread', 'breakpoint');
    helix.type(keys.dap_terminate);

    expect(await target.ended).toMatchObject(tourFinished);
  });

  test('can end a wait', async () => {
    const { tour, helix, startWait } = await openHelix();
    await startWait();
    expect(hasLink(tour)).toBe(true);

    helix.type(keys.dap_terminate);

    await helix.shows(/Terminated debugging session/);
    await until('the start-up link is gone', () => !hasLink(tour));
  });
});
