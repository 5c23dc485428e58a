import { expect, test } from 'vitest';
import { asFlag, parseSettings } from '../../protocol/settings.js';

test.for([
  [{ timeout: 'soon' }, '"timeout" must be a positive number of seconds, up to 2000000, but got "soon".'],
  [{ processId: '12x' }, '"processId" must be a process id such as 1234, but got "12x".'],
  [{ processName: '' }, '"processName" must be a program name such as "MyApp", but got "".'],
  [{ command: 'dotnet build' }, '"command" must be an array such as ["dotnet", "build"], but got "dotnet build".'],
  [{ argsPattern: '(' }, '"argsPattern" must be a valid regular expression, but got "(".'],
  [{ breakOnAttach: 'yes' }, '"breakOnAttach" must be "first", "always" or "never", but got "yes".'],
  [{ cwd: '/no/such/folder' }, '"cwd" must be a folder that exists, but got "/no/such/folder".'],
  [{ pid: 12 }, 'There is no option "pid". Did you mean "processId"?'],
  [{ procesName: 'A' }, 'There is no option "procesName". Did you mean "processName"?'],
  [{ processName: 'A', reAttach: true }, 'There is no option "reAttach". Did you mean "reattach"?'],
  [{ processId: 1, processName: 'A' }, '"processId" and "processName" cannot be used together. Leave one of them out.'],
  [[], 'The options must be an object such as { "processName": "MyApp" }, but got [].'],
] as const)('%j is refused by name', ([options, message]) => {
  expect(() => parseSettings(options)).toThrow(expect.objectContaining({ code: 'usage', message }));
});

test('a flag is named as it was typed', () => {
  expect(() => parseSettings({ processId: 'x' }, asFlag)).toThrow('--pid must be a process id');
});

test('what editors add to a configuration passes', () => {
  const added = {
    type: 'attach-proxy',
    request: 'attach',
    name: 'x',
    __sessionId: 'x',
    preLaunchTask: 'b',
    debugServer: 1,
  };
  expect(parseSettings({ ...added, processId: '12' })).toMatchObject({ processId: 12, project: undefined });
});

test.for([
  [{}, { project: '.', existing: true, breakOnAttach: 'first' }],
  [
    { processName: 'A', command: ['a'] },
    { project: undefined, existing: false },
  ],
  [
    { agent: true, command: ['a'], existing: true },
    { project: undefined, existing: true },
  ],
  [
    { agent: false, breakOnAttach: false },
    { project: '.', breakOnAttach: 'never' },
  ],
  [{ breakOnAttach: true }, { breakOnAttach: 'first' }],
] as const)('%j means %j', ([options, settings]) => {
  expect(parseSettings(options)).toMatchObject(settings);
});
