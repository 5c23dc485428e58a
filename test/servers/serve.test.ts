// @module-tag slow
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { encodeFrame } from '../../protocol/framing.js';
import { unauthenticatedLimits } from '../../adapter/servers/unauthenticated-limit.js';
import { serveTcp } from '../../adapter/servers/tcp.js';
import { Session } from '../../adapter/session/session.js';
import { startCli, startHeadless } from '../support/cli.js';
import type { Fixture } from '../support/fixtures.js';
import { buildBlink } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';
import { closed, connectTcp, connectWebSocket, editorOn } from './sockets.js';

let blink: Fixture;
beforeAll(async () => void (blink = await buildBlink()));

async function startServer(flag: string, args: string[] = [], env: NodeJS.ProcessEnv = {}) {
  const sandbox = useSandbox();
  const server = startHeadless(sandbox, [flag, '0', ...args], { env });
  const { port, token } = await server.next('listening');
  return { sandbox, server, port, token };
}

const request = (command: string, args?: object) => encodeFrame({ seq: 1, type: 'request', command, arguments: args });

describe.for([
  { title: '--port', flag: '--port', connect: connectTcp },
  { title: '--ws with frames', flag: '--ws', connect: connectWebSocket },
  { title: '--ws with bare JSON', flag: '--ws', connect: (port: number) => connectWebSocket(port, { bare: true }) },
])('$title', ({ flag, connect }) => {
  test('gives each connection a session, and lets go when it drops or at a signal', async () => {
    const { sandbox, server, port, token } = await startServer(flag);
    const stopAtEntry = async (name: string) => {
      const { exe } = sandbox.stage(blink, name);
      const stream = await connect(port);
      const editor = editorOn(stream);
      await editor.configure({ processName: exe, token });
      await editor.report('waiting');
      const target = sandbox.start(exe);
      expect(await editor.stop()).toMatchObject({ reason: 'entry', ...blink.at('entry') });
      return { stream, editor, target };
    };
    const [dropped, kept] = [await stopAtEntry('a'), await stopAtEntry('b')];

    dropped.stream.destroy();
    expect(await dropped.target.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
    expect(await kept.editor.evaluate('answer')).toBe('0');

    server.child.kill('SIGTERM');
    await kept.editor.event('terminated');
    expect(await kept.target.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
    expect((await server.ended).exitCode).toBe(143);
  });

  test('starts and writes nothing for a peer without the token, and hangs up on it', async () => {
    const { sandbox, port } = await startServer(flag, ['--token', 'right']);
    const [mark, logFile] = [`${sandbox.folder}/ran`, `${sandbox.folder}/log`];

    for (const [token, fault] of [
      [undefined, 'missing'],
      ['wrong', 'wrong'],
    ]) {
      const editor = editorOn(await connect(port));
      await editor.request('initialize');
      await editor.request('configurationDone');
      const attach = editor.request('attach', { processName: sandbox.token, command: ['touch', mark], logFile, token });
      await expect(attach).rejects.toThrow(`The "token" is ${fault}.`);
      await editor.adapter.ended;
    }

    expect([mark, logFile, sandbox.home].filter(existsSync)).toEqual([]);
  });

  test('limits what a peer may send before the token, and not after it', async () => {
    const { sandbox, port, token } = await startServer(flag);
    const padding = 'x'.repeat(2 * unauthenticatedLimits.bytes);

    await expect(editorOn(await connect(port)).request('initialize', { padding })).rejects.toThrow('connection closed');

    const editor = editorOn(await connect(port));
    await editor.configure({ processName: sandbox.token, token });
    expect(await editor.request('threads', { padding })).toEqual({ threads: [] });
  });
});

test('both servers print their address and one made token, and bind to loopback alone', async () => {
  const server = startCli(useSandbox(), ['--port', '0', '--ws', '0']);
  const pattern = /^Listening on (tcp|ws):\/\/127\.0\.0\.1:(\d+) with the token ([\da-f]{32})$/;

  const [tcp, ws] = [await server.lines.next(Boolean), await server.lines.next(Boolean)].map((line) =>
    pattern.exec(line)!,
  );

  expect([tcp![1], ws![1], tcp![3]]).toEqual(['tcp', 'ws', ws![3]]);
  for (const match of [tcp, ws]) {
    const port = Number(match![2]).toString(16).toUpperCase().padStart(4, '0');
    expect(readFileSync('/proc/net/tcp', 'utf8')).toContain(`0100007F:${port} 00000000:0000 0A`);
  }
});

test('a token from the environment is required and not printed, and flags are the defaults of a session', async () => {
  const { sandbox, port, token } = await startServer('--port', ['--timeout', '0.1'], { ATTACH_PROXY_TOKEN: 'secret' });
  const editor = editorOn(await connectTcp(port));

  await editor.configure({ processName: sandbox.token, token: 'secret' });

  expect(token).toBeUndefined();
  expect((await editor.report('error')).message).toContain('Timed out after 0.1 s');
});

test('a port that is in use is a usage error', async () => {
  const { sandbox, port } = await startServer('--port');

  expect(await startCli(sandbox, ['--ws', String(port)]).ended).toMatchObject({
    exitCode: 2,
    stderr: `--ws cannot listen on port ${port}: it is in use. Choose another, or 0 for any.`,
  });
});

test('--port drops a connection that speaks HTTP, without reading the frames in its body', async () => {
  const { port } = await startServer('--port');
  const socket = await connectTcp(port);
  const body = request('initialize');

  socket.write(`POST /a:b HTTP/1.1\r\nHost: localhost\r\nX-Body-Length: ${body.length}\r\n\r\n${body}`);

  await closed(socket);
  expect(socket.bytesRead).toBe(0);
});

test('--ws refuses the origin of a web page unless it was allowed, and plain HTTP', async () => {
  const { port } = await startServer('--ws', ['--allow-origin', 'https://Editor.example/']);

  for (const origin of ['https://other.example', 'https://editor.example:8443', `http://127.0.0.1:${port}`, 'null']) {
    await expect(connectWebSocket(port, { origin })).rejects.toThrow('403');
  }
  expect((await fetch(`http://127.0.0.1:${port}`)).status).toBe(426);
  const editor = editorOn(await connectWebSocket(port, { origin: 'https://editor.example' }));
  expect(await editor.request('initialize')).toMatchObject({ supportsConfigurationDoneRequest: true });
});

test.for(['--port', '--ws'])('%s drops the oldest of too many idle connections', async (flag) => {
  const { sandbox, port, token } = await startServer(flag);
  const connect = flag === '--ws' ? connectWebSocket : connectTcp;
  const admitted = editorOn(await connect(port));
  await admitted.configure({ processName: sandbox.token, token });
  const oldest = closed(await connectTcp(port));

  for (let count = 0; count < unauthenticatedLimits.peers; count++) await connectTcp(port);

  await oldest;
  expect(await admitted.request('threads')).toEqual({ threads: [] });
  await editorOn(await connect(port)).configure({ processName: sandbox.token, token });
});

test('a peer that never shows the token is dropped in time', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const sessions: Session[] = [];
  const onPeer = (transport: any) => sessions.push(new Session(transport, { token: 'right' }));
  const server = await serveTcp({ flag: '--port', port: 0, token: 'right', onPeer });
  onTestFinished(() => server.close());
  const socket = await connectTcp(server.port);
  socket.write(request('initialize'));
  await once(socket, 'data');

  vi.advanceTimersByTime(unauthenticatedLimits.milliseconds);

  await closed(socket);
  await expect(sessions[0]!.closed).resolves.toBeUndefined();
});
