import { copyFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import type { Fixture } from '../../support/fixtures.js';
import { buildTour } from '../../support/programs.js';
import { Sandbox } from '../../support/sandbox.js';
import { runOnArm64 } from './machine.js';

const forArm64 = {
  RuntimeIdentifier: 'linux-arm64',
  SelfContained: 'false',
  DisableTransitiveFrameworkReferenceDownloads: 'true',
};
const hangMilliseconds = 1_200_000;

// The machine is slow to boot and to run, so one session serves all the tests.
describe('on Linux for arm64', { tags: ['qemu-system-aarch64'] }, () => {
  let tour: Fixture;
  let seen: any;
  let leftovers: string;

  beforeAll(async () => {
    const built = await buildTour(forArm64);
    const sandbox = new Sandbox();
    tour = sandbox.stage(built, 'machine/app');
    copyFileSync(path.join(import.meta.dirname, 'session.js'), path.join(sandbox.folder, 'machine/session.mjs'));
    const [session, search] = await runOnArm64(sandbox, [
      `node /session.mjs /app/Tour ${tour.at('call').line}`,
      'ls -d /app/*.dev.json /dev/shm/* /root/.attach-proxy/links/* /root/.attach-proxy/handshake/* 2>/dev/null',
    ]).finally(() => sandbox.dispose());
    expect(session.status, session.output).toBe(0);
    [seen, leftovers] = [JSON.parse(session.output), search.output];
  }, hangMilliseconds);

  test('a program that something else starts stops on its first line and at a breakpoint, and nothing is left', () => {
    expect(seen).toMatchObject({ arch: 'arm64', stdout: 'later\ntotal 66\n', exitCode: 7 });
    expect(seen.reports.slice(0, 2)).toMatchObject([
      { event: 'waiting', raceFree: true },
      { event: 'attached', hold: 'gate', debugger: 'builtin' },
    ]);
    expect(seen.stops.slice(0, 2)).toMatchObject([
      { reason: 'entry', frames: [tour.at('entry')] },
      { reason: 'breakpoint', frames: [tour.at('call')], locals: { total: '15' } },
    ]);
    expect(leftovers).toBe('');
  });

  test('steps go into, over and out', () => {
    const stepTo = (marker: string) => ({ reason: 'step', frames: { 0: tour.at(marker) } });
    expect(seen.stops.slice(2)).toMatchObject(['twice', 'twice-body', 'call'].map(stepTo));
  });

  test("the program's own method and one of the framework can be called", () => {
    expect(seen.answers).toEqual({ 'Twice(total) + 1': '31', 'total.ToString("X")': '"F"' });
  });
});
