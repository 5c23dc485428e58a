import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { cliPath } from '../../support/cli.js';
import { pathOf } from '../../support/editors.js';
import { describeEachDebugger } from '../../support/peers.js';
import { useSandbox } from '../../support/use-sandbox.js';
import { buildExample } from '../example.js';

describe('Emacs', { tags: ['emacs'] }, () => {
  describeEachDebugger('dap-mode', (debuggerOption) => {
    test('catches the tool inside the MSBuild example, and stops in it', async () => {
      const sandbox = useSandbox();
      const { folder, attach, breakpoint } = await buildExample(sandbox);
      const options = { ...attach, cwd: folder, debugger: debuggerOption };
      const configuration = { name: 'Test', type: 'attach-proxy', request: 'attach', ...options };
      const session = { adapter: [process.execPath, cliPath], configuration, breakpoint };

      const emacs = sandbox.start(pathOf('emacs'), ['--batch', '-l', path.join(import.meta.dirname, 'session.el')], {
        env: { HOME: sandbox.folder, SESSION: JSON.stringify(session) },
      });
      const { exitCode, stderr } = await emacs.ended;

      expect(exitCode, stderr).toBe(0);
      expect(emacs.lines.all.map((line) => JSON.parse(line))).toMatchObject([
        { file: breakpoint.file, line: 1 },
        { ...breakpoint, count: '9' },
        { output: expect.stringContaining('input.txt has 9 words.') },
      ]);
    });
  });
});
