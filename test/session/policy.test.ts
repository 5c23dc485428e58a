import { expect, test } from 'vitest';
import { Configuration } from '../../adapter/session/context/configuration.js';
import { breaksIn, capacityOf, howMany, isFirstRun, lastStep, sessionFor } from '../../adapter/session/job/policy.js';
import { parseSettings } from '../../protocol/settings.js';

const program: any = { name: 'App' };
const host: any = { name: 'Host', assembly: { name: 'Lib' } };
const command = ['run'];

const byName = { wantsProgram: true, wantsAssemblies: false, wantsLibraries: false };
const library = { wantsProgram: false, wantsAssemblies: true, wantsLibraries: true };
const both = { ...library, wantsProgram: true };
const noChildren = { requests: { initialize: {} } };

const situation = (options: object, wanted = byName, rest = {}): any => ({
  settings: parseSettings(options),
  requests: { initialize: { supportsStartDebuggingRequest: true } },
  configuration: new Configuration(),
  wanted,
  hasProgramRun: false,
  isOwnSessionBusy: false,
  ...rest,
});

test.for([
  [{ processId: 1 }, undefined, 'one', undefined],
  [{ processId: 1, command }, undefined, 'one', undefined],
  [{}, byName, 'one', undefined],
  [{ command }, byName, 'one', 'await-command'],
  [{ reattach: true }, byName, 'in-turn', undefined],
  [{ all: true, command }, byName, 'at-once', 'await-children'],
  [{ all: true, command }, library, 'at-once', 'recall-children'],
  [{ reattach: true }, both, 'at-once', undefined],
  [{ command }, both, 'at-once', 'recall-children'],
] as const)('%j with %j takes %s, and ends with %s', ([options, wanted, count, step]) => {
  const given = situation(options, byName, { wanted });
  expect([howMany(given), lastStep(given)]).toEqual([count, step]);
});

test.for([
  ['a program by name', program, situation({}), 'own'],
  ['each of all', program, situation({ all: true }), 'child'],
  ['the first host', host, situation({}, library), 'own'],
  ['a second host', host, situation({}, library, { isOwnSessionBusy: true }), 'child'],
  ['a host ahead of the startup program', host, situation({}, both), 'child'],
  ['a host after the startup program', host, situation({}, both, { hasProgramRun: true }), 'own'],
  ['any host, where the client opens no sessions', host, situation({}, both, noChildren), 'own'],
])('the session for %s', ([, target, given, session]) => {
  expect(sessionFor(target, given)).toBe(session);
});

test('the break on attach is for the first run of the program, and for hosts unless there are breakpoints', () => {
  const configuration = new Configuration();
  configuration.setFunctions({ breakpoints: [{ name: 'Run' }] });
  const breaks = (breakOnAttach?: string) => [
    breaksIn(program, situation({ breakOnAttach })),
    breaksIn(program, situation({ breakOnAttach }, byName, { hasProgramRun: true })),
    breaksIn(host, situation({ breakOnAttach }, library)),
    breaksIn(host, situation({ breakOnAttach }, library, { configuration })),
  ];
  expect(breaks()).toEqual([true, false, true, false]);
  expect(breaks('first')).toEqual([true, false, true, true]);
  expect(breaks('always')).toEqual([true, true, true, true]);
  expect(breaks('never')).toEqual([false, false, false, false]);
});

test('only the first run of the program stands out, and none of all', () => {
  expect(isFirstRun(program, situation({}))).toBe(true);
  expect(isFirstRun(program, situation({}, byName, { hasProgramRun: true }))).toBe(false);
  expect(isFirstRun(program, situation({ all: true }))).toBe(false);
  expect(isFirstRun(host, situation({}, both))).toBe(false);
});

test('several targets are taken at once only where the client opens a session for each', () => {
  expect(capacityOf(situation({ maxTargets: 3 }), true).size).toBe(3);
  expect(capacityOf(situation({ maxTargets: 3 }), false).size).toBe(1);
  expect(capacityOf(situation({ maxTargets: 3 }, byName, noChildren), true).size).toBe(1);
});
