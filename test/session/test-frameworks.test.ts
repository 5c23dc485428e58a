// @module-tag slow
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { noBuildServers } from '../support/builds.js';
import { runHeadless } from '../support/cli.js';
import { describeEachDebugger } from '../support/peers.js';
import { project, writeFiles } from '../support/projects.js';
import { Sandbox } from '../support/sandbox.js';

const vstest = { 'Microsoft.NET.Test.Sdk': '18.0.1', 'xunit.runner.visualstudio': '3.1.5' };
const inTests = 'Microsoft.VisualStudio.TestTools.UnitTesting';

// xunit 2 is examples/unit-test.
describe.for([
  { name: 'UnderXunit3', type: 'Exe', packages: { ...vstest, 'xunit.v3': '3.2.2' }, marks: ['', '[Xunit.Fact]'] },
  {
    name: 'UnderMSTest',
    type: 'Library',
    packages: { MSTest: '3.11.1' },
    marks: [`[${inTests}.TestClass]`, `[${inTests}.TestMethod]`],
  },
])('dotnet test of $name', ({ name, type, packages, marks }) => {
  let sandbox: Sandbox;
  beforeAll(async () => {
    sandbox = new Sandbox();
    const references = Object.entries(packages).map(
      ([id, version]) => `<PackageReference Include="${id}" Version="${version}" />`,
    );
    writeFiles(sandbox, {
      [`${name}.csproj`]: project(`<OutputType>${type}</OutputType>`, references.join('')),
      'Sums.cs': `${marks[0]} public class Sums { ${marks[1]} public void Adds() {\nint sum = 2 + 3;\nConsole.WriteLine(sum);\n} }`,
    });
    await execa('dotnet', ['build'], { cwd: sandbox.folder, env: noBuildServers });
  });
  afterAll(() => sandbox.dispose());

  describeEachDebugger('with a breakpoint alone', (debuggerOption) => {
    test('stops in the test, and passes', async () => {
      const flags = ['--break', 'Sums.cs:3', '--debugger', debuggerOption];
      const { events, exitCode } = await runHeadless(sandbox, [...flags, '--', 'dotnet', 'test', '--no-build']);
      expect(events('stopped')).toMatchObject([{ reason: 'breakpoint', locals: { sum: '5' } }]);
      expect([exitCode, events('notice')]).toEqual([0, []]);
    });
  });
});
