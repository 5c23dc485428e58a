// Faults that must stay within one session, and leave nothing behind.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openFiles } from '../../adapter/platform/linux/proc.js';
import { connectTcp, editorOn } from '../servers/sockets.js';
import { startHeadless } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { buildWaiter, startWaiter } from '../support/programs.js';
import type { Sandbox } from '../support/sandbox.js';
import { standIn } from '../support/stand-in.js';
import { useSandbox } from '../support/use-sandbox.js';

/** A server with a bystander, whose session must outlive whatever happens to the others. */
async function startServer(sandbox: Sandbox) {
  const server = startHeadless(sandbox, ['--port', '0', '--token', 't']);
  const { port } = await server.next('listening');
  const open = async (args: object) => {
    const editor = editorOn(await connectTcp(port));
    await editor.configure({ token: 't', ...args });
    return editor;
  };
  const bystander = await open({ processName: sandbox.token });
  await bystander.report('waiting');
  const expectUnharmed = async () => {
    expect(await bystander.request('threads')).toEqual({ threads: [] });
    expect([bystander.events('terminated'), server.events('error')]).toEqual([[], []]);
  };
  return { pid: server.pid, open, expectUnharmed };
}

test('a module that has symbols and no path is passed on', async () => {
  const sandbox = useSandbox();
  const { open, expectUnharmed } = await startServer(sandbox);
  const { pid } = await startWaiter(sandbox, sandbox.stage(await buildWaiter()).exe);
  const editor = await open({ processId: pid, breakOnAttach: 'never', ...standIn(sandbox, 'plain').options });
  await editor.report('attached');
  await editor.setBreakpoints('/src/Mod.cs', [{ line: 1 }]);

  const body = { reason: 'new', module: { id: 1, name: 'Mod', symbolStatus: 'Symbols loaded.' } };
  await editor.request('vendor/emit', { event: 'module', body });

  expect(await editor.event('module')).toEqual(body);
  expect(await editor.setBreakpoints('/src/Mod.cs', [{ line: 2 }])).toHaveLength(1);
  await expectUnharmed();
});

test('a handshake file that can no longer be written ends only its own session', async () => {
  const sandbox = useSandbox();
  const { pid, open, expectUnharmed } = await startServer(sandbox);
  const editor = await open({ processName: `${sandbox.token}-too` });
  await editor.report('waiting');
  const folder = `${sandbox.home}/handshake`;
  const watch = readdirSync(folder).find((name) => /^watch-.*-2$/.test(name));

  // The session writes its file again when it has gone, and finds a folder in the place of its draft.
  mkdirSync(`${folder}/${watch}.p${pid}.tmp`);
  rmSync(`${folder}/${watch}`);

  expect((await editor.report('error')).message).toContain('handshake');
  await expectUnharmed();
});

test('a command whose hook cannot be installed leaves no file open', async () => {
  const sandbox = useSandbox();
  const { pid, open, expectUnharmed } = await startServer(sandbox);
  writeFileSync(`${sandbox.home}/hook`, '');

  const editor = await open({ agent: true, command: ['true'] });

  expect((await editor.report('error')).message).toMatch(/^Cannot use the folder .*hook/);
  expect(openFiles(pid).filter((file) => file.includes('/output'))).toEqual([]);
  await expectUnharmed();
});

test('an adapter that is signalled as its client hangs up exits with status 0', async () => {
  const sandbox = useSandbox();
  const editor = await Editor.attach(sandbox, { processName: sandbox.token, timeout: 0.001 });
  await editor.event('terminated');

  editor.adapter.child.kill('SIGINT');

  expect(await editor.adapter.ended).toMatchObject({ exitCode: 0 });
});
