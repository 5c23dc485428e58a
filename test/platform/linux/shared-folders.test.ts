import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Gate } from '../../../adapter/platform/linux/gate.js';
import { hasGate } from '../../../adapter/platform/linux/gate-files.js';
import { readProcess } from '../../../adapter/platform/linux/proc.js';
import { buildCalls, countingDown } from '../../agent/rig.js';
import { cliPath, startHeadless } from '../../support/cli.js';
import { inPidNamespace } from '../../support/namespaces.js';
import { buildWaiter, startWaiter } from '../../support/programs.js';
import { useSandbox } from '../../support/use-sandbox.js';

test(
  "a proxy in a container leaves the host's live files alone",
  { tags: ['namespaces'] },
  async ({ onTestFinished }) => {
    const sandbox = useSandbox();
    await startHeadless(sandbox, ['--wait', sandbox.token]).next('waiting');
    await countingDown(sandbox.start(sandbox.stage(await buildCalls(), 'calls').exe, ['longest']));
    const target = readProcess((await startWaiter(sandbox, sandbox.stage(await buildWaiter()).exe)).pid)!;
    const gate = Gate.place(target)!;
    onTestFinished(() => gate.lift());

    const wait = [process.execPath, cliPath, '--wait', sandbox.token, '--timeout', '0.001'];
    const { exitCode } = await sandbox.start('unshare', [...inPidNamespace, ...wait]).ended;

    const kinds = readdirSync(`${sandbox.home}/handshake`).map((name) => name.split('-')[0]);
    expect([exitCode, kinds.sort(), hasGate(target)]).toEqual([124, ['agent', 'watch'], true]);
  },
);
