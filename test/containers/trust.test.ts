// Nothing in a container can make the proxy, or its client, read or run a file on the host.
import { symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { ForeignSourcePaths } from '../../adapter/session/debugger/foreign-source-paths.js';
import { Relay } from '../../adapter/session/debugger/relay.js';
import { localFiles } from '../../adapter/symbols/files.js';
import { SymbolIndex } from '../../adapter/symbols/symbol-index.js';
import { startCli } from '../support/cli.js';
import { useSandbox } from '../support/use-sandbox.js';
import { service } from './engine.js';
import { describeEachEngine } from './rig.js';

describeEachEngine('a real container', (useContainer) => {
  test("whose symbols name a file of the host's has none of it shown", async () => {
    const { sandbox, runOf } = useContainer();
    const args = ['--break-function', 'Stray.Run', '--', ...runOf(['--rm'], ...service, '1')];
    const { stdout } = await startCli(sandbox, args, { cwd: '/' }).ended;
    expect(stdout).toContain('in container:/etc/passwd:1');
    expect(stdout).not.toContain('root:');
  });

  test('has the arguments of its processes printed as text', async () => {
    const { engine, sandbox, detached, name } = useContainer();
    await detached([], ...service, '99999', '\x1b[2J$(reboot)');
    await sandbox.start(engine.name, ['exec', name, ...service]).lines.next((line) => line === 'started');
    await expect.poll(() => engine.run('logs', name), { timeout: 30_000 }).toContain('started');
    const { stderr } = await startCli(sandbox, ['--container', name]).ended;
    expect(stderr).toContain('2 running processes match');
    expect(stderr).toContain('99999 \\u001b[2J$(reboot)');
  });
});

function pathsIn(folder: string, map: Record<string, string> = {}) {
  return new ForeignSourcePaths('container', map, folder, new SymbolIndex(localFiles));
}

test('a path in the symbols names a file here only inside a folder that the user has mapped', () => {
  const sandbox = useSandbox();
  const [mapped, secret] = [sandbox.makeFolder('app'), path.join(sandbox.folder, 'Secret.cs')];
  writeFileSync(secret, 'secret');
  symlinkSync(secret, path.join(mapped, 'Link.cs'));
  const paths = pathsIn(sandbox.folder, { '/src': mapped });

  expect(paths.toLocal('/src/Program.cs')).toBe(path.join(mapped, 'Program.cs'));
  for (const built of [
    secret,
    'Secret.cs',
    '/src/../Secret.cs',
    '/src\\..\\Secret.cs',
    '/src/Link.cs',
    '\\\\far\\share\\A.cs',
  ]) {
    expect(paths.toLocal(built)).toMatch(/^container:\/(?!.*(\.\.|\\))/);
    expect(paths.toBuilt(paths.toLocal(built))).toBe(built);
  }
  const disguised = { source: { path: { href: 'file:', protocol: 'file:', hostname: '', pathname: secret } } };
  expect(paths.translate(disguised, 'toLocal')).toEqual({ source: {} });
});

test('a debugger in a container can neither ask the client to run a program nor pass for the proxy', () => {
  const [client, remote]: any[] = [
    { send: vi.fn(), emit: vi.fn() },
    { answer: vi.fn(), spec: { isRemote: true } },
  ];
  const relay = new Relay(client, remote, pathsIn('/'), undefined as any);
  for (const command of ['runInTerminal', 'startDebugging']) {
    relay.toClient({ seq: 1, type: 'request', command, arguments: {} });
    expect(remote.answer).toHaveBeenLastCalledWith(expect.objectContaining({ command }), { success: false });
  }
  expect(client.send).not.toHaveBeenCalled();
  relay.emit({ event: 'output', body: { output: 'text', data: { attachProxy: { event: 'error' } } } });
  expect(client.emit.mock.calls).toEqual([[{ event: 'output', body: { output: 'text' } }]]);
});
