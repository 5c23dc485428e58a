import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { noBuildServers } from '../support/builds.js';
import { cliPath } from '../support/cli.js';
import { lineOf, repo } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';

const examples = [
  {
    name: 'msbuild-tool',
    file: 'WordCount/Program.cs',
    stops: [{ reason: 'entry' }, { reason: 'breakpoint', locals: { count: '9' } }],
    ending: /input\.txt has 9 words\./,
  },
  {
    name: 'unit-test',
    file: 'PriceTests.cs',
    stops: [{ reason: 'breakpoint', locals: { price: '225' } }],
    ending: /Passed! +- Failed: +0, Passed: +1,/,
  },
  {
    name: 'msbuild-task',
    file: 'Tasks/Slugify.cs',
    stops: [{ reason: 'breakpoint', locals: { slug: '"release-notes"' } }],
    ending: /The page is release-notes\.html/,
  },
  {
    name: 'source-generator',
    file: 'Generator/GreetingGenerator.cs',
    stops: [{ reason: 'breakpoint', locals: { greeting: '"Hello from App"' } }],
    ending: /^Hello from App$/m,
  },
  {
    name: 'wait-loop',
    file: 'Program.cs',
    stops: [
      { reason: 'pause', locals: { amount: '-5' } },
      { reason: 'breakpoint', locals: { total: '90' } },
    ],
    ending: /The total is 90\./,
  },
];

// The tests work on a copy, whose path also tells their processes from any others of the same name.
let copy: string;
beforeAll(() => {
  copy = mkdtempSync(path.join(os.tmpdir(), 'examples-'));
  for (const part of ['examples', 'agent/Agent.cs', 'scripts/demo.js', 'package.json']) {
    const filter = (file: string) => !['bin', 'obj'].includes(path.basename(file));
    cpSync(path.join(repo, part), path.join(copy, part), { recursive: true, filter });
  }
  symlinkSync(path.join(repo, 'dist'), path.join(copy, 'dist'));
});
afterAll(() => rmSync(copy, { recursive: true, force: true }));

test('every example is tested here, or is a test itself', () => {
  const entries = readdirSync(path.join(repo, 'examples'), { withFileTypes: true });
  const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  const isTest = (name: string) =>
    readdirSync(path.join(repo, 'examples', name)).some((file) => file.endsWith('.test.ts'));
  // test/containers/example.test.ts runs this one.
  const tested = [...examples.map(({ name }) => name), 'container'];

  expect(folders.filter((name) => !isTest(name)).sort()).toEqual(tested.sort());
});

describeEachDebugger("an example's README", (debuggerOption) => {
  test.for(examples)(
    '$name stops in $file, then ends as it would have',
    { tags: ['slow'] },
    async ({ name, file, stops, ending }) => {
      const folder = path.join(copy, 'examples', name);

      const { events, output } = await followReadme(folder, debuggerOption);

      expect(events('attached')).toHaveLength(1);
      const stopped = events('stopped');
      expect(stopped).toMatchObject(stops);
      for (const { frames } of stopped) expect(frames[0].file).toBe(path.join(folder, file));
      expect(stopped.at(-1).frames[0]).toMatchObject(lineOf(path.join(folder, file), 'break-here'));
      expect(output).toMatch(ending);
    },
  );
});

test("the demo prints the command of msbuild-tool's README, and runs it", { tags: ['slow'] }, async () => {
  const [, command] = commandsOf(path.join(copy, 'examples/msbuild-tool'));
  const ownOnly = ['--match-args', copy];

  const { all } = await run(copy, process.execPath, ['scripts/demo.js', ...ownOnly]);

  expect(all.replace(` ${ownOnly.join(' ')}`, '')).toContain(`$ ${command!.join(' ')}\n`);
  expect(all).toMatch(/count\W+9/);
  expect(all).toContain('input.txt has 9 words.');
});

/** Runs the README's commands in order. attach-proxy also gets `--json`, and leaves other processes alone. */
async function followReadme(folder: string, debuggerOption: string) {
  let json = '';
  let output = '';
  for (const [program, ...args] of commandsOf(folder)) {
    if (program === 'attach-proxy') {
      const flags = ['--json', '--debugger', debuggerOption];
      // No other test has the libraries of these examples, or their wait loop.
      if (args.includes('--wait')) flags.push('--match-args', copy);
      const { stdout, stderr } = await run(folder, process.execPath, [cliPath, ...flags, ...args]);
      json += stdout;
      output += stderr;
    } else {
      output += (await run(folder, program!, args, noBuildServers)).stdout;
    }
  }
  const all = json
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  return { events: (name: string) => all.filter(({ event }) => event === name), output };
}

function commandsOf(folder: string) {
  const [, block = ''] = /```sh\n(.*?)\n```/s.exec(readFileSync(path.join(folder, 'README.md'), 'utf8')) ?? [];
  const lines = block.replaceAll('\\\n', '').split('\n');
  return lines.map((line) => line.split(/ +/));
}

function run(cwd: string, program: string, args: string[], variables: NodeJS.ProcessEnv = {}) {
  // TMPDIR puts the copy's path on the compiler's command line, which names little else than a temporary file.
  const env = { ATTACH_PROXY_HOME: `${copy}/home`, TMPDIR: copy, DOTNET_CLI_UI_LANGUAGE: 'en', ...variables };
  return execa(program, args, { cwd, env, all: true, stdin: 'ignore', stripFinalNewline: false, timeout: 100_000 });
}
