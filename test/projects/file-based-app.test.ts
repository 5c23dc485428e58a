// @module-tag slow
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { noBuildServers } from '../support/builds.js';
import { runHeadless } from '../support/cli.js';
import { buildBlink } from '../support/programs.js';
import { writeFiles } from '../support/projects.js';
import { useSandbox } from '../support/use-sandbox.js';

// By default such a program is published as native code, so the restore would download that compiler.
const hello = `#:property PublishAot=false
#:property AssemblyName=Greeter
var greeting = "hello";
Console.WriteLine(greeting);
`;

describe('a file-based app', { tags: ['sdk-10'] }, () => {
  test('is caught on its first line by --project before it is built, and by --wait or a breakpoint afterwards', async () => {
    const sandbox = useSandbox();
    writeFiles(sandbox, { 'my tools/hello.cs': hello });
    // The SDK builds it under this folder.
    const env = { ...noBuildServers, XDG_DATA_HOME: sandbox.makeFolder('data') };
    const file = path.join(sandbox.folder, 'my tools/hello.cs');

    for (const naming of [['--project', 'my tools/hello.cs'], ['--wait', 'my tools/hello.cs'], []]) {
      const args = [...naming, '--break', `${file}:4`, '--', 'dotnet', 'run', file];
      const { events, exitCode } = await runHeadless(sandbox, args, { env });

      expect(events('waiting')).toMatchObject([{ target: 'Greeter (hello.cs)' }]);
      expect(events('stopped')).toMatchObject([
        { reason: 'entry', frames: [{ file, line: 3 }] },
        { reason: 'breakpoint', locals: { greeting: '"hello"' } },
      ]);
      expect(exitCode).toBe(0);
    }
    expect(readdirSync(path.dirname(file))).toEqual(['hello.cs']);
  });

  test.for([
    ['is never run', hello, 'timeout', /There is no .* yet\. Build and start it with "dotnet run hello\.cs"/],
    ['has a wrong directive', '#:nonsense\n', 'no-output', /could not be asked about .*hello\.cs.*nonsense/s],
  ] as const)('that %s is explained', async ([, text, code, message]) => {
    const sandbox = useSandbox();
    writeFiles(sandbox, { 'hello.cs': text });
    const { events } = await runHeadless(sandbox, ['--project', 'hello.cs', '--timeout', '0.1']);
    expect(events('error')).toMatchObject([{ code, message: expect.stringMatching(message) }]);
  });
});

test('--wait NAME.cs, where there is no such file, waits for any program called NAME', async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(await buildBlink());
  const { events } = await runHeadless(sandbox, ['--wait', 'blink.cs', '--match-args', sandbox.token, '--', exe]);
  expect(events('stopped')).toMatchObject([{ reason: 'entry' }]);
});
