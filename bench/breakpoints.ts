// Measures the cost of a wait that finds its process from the breakpoints.
import assert from 'node:assert/strict';
import { startCli, startHeadless } from '../test/support/cli.js';
import { project, writeFiles } from '../test/support/projects.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { inSandbox, medians, millisecondsOf, ratio, type Figure } from './measure.js';

const packages = { 'Microsoft.NET.Test.Sdk': '18.0.1', xunit: '2.9.3', 'xunit.runner.visualstudio': '3.1.5' };
/** A project as `dotnet new` writes it. If it named two output types, the proxy would have to ask MSBuild. */
const library = project().replace('<OutputType>Exe</OutputType>', '');
const tests = `public class Sums
{
    [Xunit.Fact] public void Adds() => Xunit.Assert.Equal(5, 2 + 3);
    public static int Unused() => 1;
}`;

export async function* breakpointCosts(sandbox: Sandbox): AsyncGenerator<Figure> {
  const references = Object.entries(packages).map(
    ([id, version]) => `<PackageReference Include="${id}" Version="${version}" />`,
  );
  writeFiles(sandbox, {
    'Sums.csproj': project('<OutputType>Library</OutputType>', references.join('')),
    'Sums.cs': tests,
  });
  await sandbox.start('dotnet', ['build', '--disable-build-servers']).ended;
  const command = ['test', '--no-build'];
  const timed = (start: () => ReturnType<Sandbox['start']>) => () =>
    millisecondsOf(async () => assert.equal((await start().ended).exitCode, 0));
  const [bare, debugged] = await medians(
    10,
    timed(() => sandbox.start('dotnet', command)),
    timed(() => startCli(sandbox, ['--break', 'Sums.cs:4', '--', 'dotnet', ...command])),
  );
  yield {
    name: '`dotnet test --no-build`, with a breakpoint that is never reached',
    measured: ratio(debugged, bare),
    target: '1.2 ×',
  };

  const [one, hundred] = await medians(
    5,
    () => toArmed(1),
    () => toArmed(100),
  );
  yield {
    name: 'Arming by a breakpoint among 100 projects, against one',
    measured: ratio(hundred, one),
    target: 'about 1 ×',
  };
}

function toArmed(projects: number) {
  return inSandbox((sandbox) => {
    for (let index = 0; index < projects; index++) {
      writeFiles(sandbox, { [`P${index}/P${index}.csproj`]: library, [`P${index}/Code.cs`]: 'class Code;' });
    }
    return millisecondsOf(() => startHeadless(sandbox, ['--break', 'P0/Code.cs:1']).next('waiting'));
  });
}
