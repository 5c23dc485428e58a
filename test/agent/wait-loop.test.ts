import { cpSync, existsSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect } from 'vitest';
import { maxHandshakeBytes } from '../../protocol/handshake.js';
import type { Fixture } from '../support/fixtures.js';
import { buildCalls, test, until } from './rig.js';

let calls: Fixture;
beforeAll(async () => void (calls = await buildCalls()));

describe('with no debugger', () => {
  test('it counts down on stderr, carries on, and leaves no file', async ({ home }) => {
    const { pid, done } = home.start(calls.exe, ['seconds', '2']);

    expect(await done).toEqual({
      exitCode: 7,
      stdout: 'False',
      stderr: [
        `attach-proxy: process ${pid} is waiting for a debugger, 2 s left.`,
        `attach-proxy: process ${pid} is waiting for a debugger, 1 s left.`,
        `attach-proxy: no debugger came for process ${pid}; carrying on.`,
      ].join('\n'),
    });
    expect(readdirSync(home.handshake)).toEqual([]);
  });

  test.for(['default', 'in-debug', 'longest'])('deleting its file releases the %s call', async (mode, { home }) => {
    const { pid, output, done } = home.start(calls.exe, [mode]);
    await until(() => output.stderr);
    home.remove(await home.file('agent'));

    expect(await done).toMatchObject({ exitCode: 7, stdout: 'False' });
    expect(output.stderr).toContain(`process ${pid} was released with no debugger; carrying on.`);
  });

  test('WaitForDebuggerInDebug vanishes from a Release build', async ({ home }) => {
    const release = await buildCalls({ Configuration: 'Release' });

    expect(await home.start(release.exe, ['in-debug']).done).toEqual({ exitCode: 7, stdout: 'False', stderr: '' });
  });

  test.for(['shortest', 'broken-stderr', 'interrupted'])('the %s call does not throw', async (mode, { home }) => {
    expect(await home.start(calls.exe, [mode]).done).toMatchObject({ exitCode: 7, stdout: 'False' });
    expect(home.files()).toEqual([]);
  });

  test('it still waits when its file cannot be written', async ({ home }) => {
    writeFileSync(home.path, 'a file where the folder should be');

    const { stdout, stderr } = await home.start(calls.exe, ['seconds', '1']).done;

    expect(stdout).toBe('False');
    expect(stderr).toMatch(/1 s left\.\n.*no debugger came/);
  });

  test('threads in two assemblies each wait with a file of their own', async ({ home }) => {
    const { done } = home.start(calls.exe, ['threads']);
    await until(() => home.files('agent').length === 4);
    for (const name of home.files('agent')) home.remove(name);

    const { stdout, stderr } = await done;
    expect(stdout).toBe('False False False False');
    expect(stderr.match(/was released/g)).toHaveLength(4);
  });
});

describe('its file', () => {
  test('names the process and describes it', async ({ home }) => {
    const { key } = home.start('dotnet', [calls.dll, 'default', '100%0A', 'two\r\nend', 'ü'], { TMPDIR: home.scratch });

    const name = await home.file('agent');
    expect(name).toMatch(new RegExp(`^agent-${key}-[a-z0-9]+$`));
    expect(home.read(name)).toEqual({
      program: [calls.dll],
      temp: [`${home.scratch}/`],
      command: [`dotnet ${calls.dll} default 100%0A two\r\nend ü`],
    });
  });

  test('has the right start time though the name of the process holds brackets and spaces', async ({ home }) => {
    const exe = path.join(home.scratch, 'a) b (c');
    cpSync(calls.folder, home.scratch, { recursive: true });
    renameSync(path.join(home.scratch, 'AgentCalls'), exe);

    const { key } = home.start(exe, ['default']);

    expect(await home.file('agent')).toContain(`agent-${key}-`);
  });

  test.for(['x', '%', '€', '😀'])(
    'stays within the size limit with 30,000 × %s as arguments',
    async (text, { home }) => {
      const long = text.repeat(10_000);
      home.start(calls.exe, ['default', long, long, long, 'x'.repeat(40_000)]);

      const name = await home.file('agent');
      const { size } = statSync(path.join(home.handshake, name));
      expect(size).toBeLessThanOrEqual(maxHandshakeBytes);
      expect(size).toBeGreaterThan(maxHandshakeBytes - 4);
      expect(home.read(name)?.command?.[0]).toContain(`default ${long}`);
    },
  );

  test('is in a private folder of the user by default', async ({ home }) => {
    await home.start(calls.exe, ['shortest'], { HOME: home.scratch, ATTACH_PROXY_HOME: '' }).done;

    for (const folder of ['.attach-proxy', '.attach-proxy/handshake']) {
      expect(statSync(path.join(home.scratch, folder)).mode & 0o777).toBe(0o700);
    }
    expect(existsSync(home.path)).toBe(false);
  });
});
