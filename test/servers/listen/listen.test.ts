import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { connectTcp, editorOn } from '../sockets.js';
import { startNeovim } from '../../editors/nvim/neovim.js';
import { startHeadless } from '../../support/cli.js';
import { repo, type Fixture } from '../../support/fixtures.js';
import { describeEachDebugger } from '../../support/peers.js';
import { buildTour, tourFinished } from '../../support/programs.js';
import { useSandbox } from '../../support/use-sandbox.js';

let tour: Fixture;
beforeAll(async () => void (tour = await buildTour()));

async function listening(flags: string[] = []) {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(tour);
  const proxy = startHeadless(sandbox, ['--wait', exe, '--listen', '0', ...flags]);
  const { port, token } = await proxy.next('listening');
  await proxy.next('waiting');
  return { proxy, port, token, start: () => sandbox.start(exe), connect: async () => editorOn(await connectTcp(port)) };
}

describeEachDebugger('--listen', (debuggerOption) => {
  const flags = ['--debugger', debuggerOption];

  test('keeps the target stopped for an editor, whose breakpoints join those of the flags', async () => {
    const { file, line } = tour.at('print');
    const { proxy, token, start, connect } = await listening([...flags, '--break', `${file}:${line}`]);
    const target = start();
    await proxy.next('stopped');

    const editor = await connect();
    await editor.configure({ token }, [tour.at('call')]);

    expect(await editor.stop()).toMatchObject({ reason: 'entry', ...tour.at('entry') });
    expect((await editor.request('threads')).threads).toContainEqual(expect.objectContaining({ id: editor.threadId }));
    expect(await editor.go()).toMatchObject({ reason: 'breakpoint', ...tour.at('call') });
    expect(await editor.evaluate('total')).toBe('15');
    expect(await editor.setBreakpoints(file, [])).toEqual([]);
    expect(await editor.go()).toMatchObject(tour.at('print'));
    await editor.resume();

    await editor.event('terminated');
    await editor.disconnect();
    expect(await target.ended).toMatchObject(tourFinished);
    expect((await proxy.ended).exitCode).toBe(0);
  });

  test.for(['disconnects', 'vanishes'])('lets the target go when the editor %s', async (how) => {
    const { proxy, token, start, connect } = await listening(flags);
    const target = start();
    await proxy.next('stopped');
    const editor = await connect();
    await editor.configure({ token }, [tour.at('call')]);
    await editor.stop();

    if (how === 'disconnects') await editor.disconnect();
    else editor.adapter.child.stdin.destroy();

    expect(await target.ended).toMatchObject(tourFinished);
    expect((await proxy.ended).exitCode).toBe(0);
  });
});

const nvimDap = process.env.ATTACH_PROXY_TEST_NVIM_DAP;

test('Neovim takes over, with the lines that the manual gives', { tags: ['nvim', 'nvim-dap'] }, async () => {
  const { proxy, port, token, start } = await listening();
  const target = start();
  await proxy.next('stopped');
  const nvim = startNeovim(tour.folder, [nvimDap!], { ATTACH_PROXY_TOKEN: token });
  await nvim.edit(tour.source());
  await nvim.lua("vim.fn.cursor(..., 1) require('dap').toggle_breakpoint()", tour.at('call').line);
  const [, lines] = /```lua\n(local dap = .*?)```/s.exec(readFileSync(`${repo}/docs/remote.md`, 'utf8'))!;

  await nvim.lua(lines!.replaceAll('4711', port));

  expect(await nvim.next('stopped')).toMatchObject(tour.at('entry'));
  await nvim.lua("require('dap').continue()");
  expect(await nvim.next('stopped')).toMatchObject({ ...tour.at('call'), locals: { total: '15' } });
  expect(nvim.warnings()).toEqual([]);
  await nvim.quit();
  expect(await target.ended).toMatchObject(tourFinished);
});

test('an editor may come before the target does', async () => {
  const { token, start, connect } = await listening();
  const editor = await connect();
  await editor.configure({ token }, [tour.at('call')]);
  await editor.report('waiting');

  start();

  expect(await editor.stop()).toMatchObject({ reason: 'entry' });
  expect(await editor.go()).toMatchObject(tour.at('call'));
});

test('a peer without the token learns nothing and moves nothing, and a second editor is refused', async () => {
  const { proxy, token, start, connect } = await listening();
  const target = start();
  await proxy.next('stopped');

  const stranger = await connect();
  await stranger.request('initialize');
  const early = [stranger.send('threads'), stranger.send('continue', { threadId: target.pid })];
  await expect(stranger.request('attach', { token: 'wrong' })).rejects.toThrow('The "token" is wrong.');
  expect(await Promise.all(early)).toMatchObject([{ success: false }, { success: false }]);
  await stranger.adapter.ended;
  expect(stranger.messages.all.flatMap(({ event }) => event ?? [])).toEqual(['initialized']);
  await (await connect()).disconnect();

  const editor = await connect();
  await editor.configure({ token });
  await expect((await connect()).configure({ token })).rejects.toThrow('Another editor has taken over');
  expect(await editor.stop()).toMatchObject(tour.at('entry'));
  expect(await editor.evaluate('total')).toBe('0');
});

test('a signal lets go of a target that no editor came for', async () => {
  const { proxy, start } = await listening();
  const target = start();
  await proxy.next('stopped');

  proxy.child.kill('SIGINT');

  expect(await target.ended).toMatchObject(tourFinished);
  expect((await proxy.ended).exitCode).toBe(130);
});

test("after the editor has gone, the command is waited for and its status is attach-proxy's", async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(tour);
  const proxy = startHeadless(sandbox, ['--wait', exe, '--listen', '0', '--token', 'secret', '--', exe]);
  const address = await proxy.next('listening');
  const editor = editorOn(await connectTcp(address.port));
  await editor.configure({ token: 'secret' });
  await editor.stop();

  await editor.disconnect();

  expect(await proxy.ended).toMatchObject({ exitCode: 7, stderr: tourFinished.stdout });
  expect(address).not.toHaveProperty('token');
});
