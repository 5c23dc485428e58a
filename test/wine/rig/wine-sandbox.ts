import type { SpawnOptions } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { listPids, readEnvironment, readProcess } from '../../../adapter/platform/linux/proc.js';
import { attempt } from '../../../protocol/errors.js';
import { bundleOptions } from '../../../scripts/bundle.js';
import { cliPath } from '../../support/cli.js';
import { buildFixture, repo, type Fixture } from '../../support/fixtures.js';
import { installWindowsNode } from '../../support/runtimes.js';
import { Sandbox, type Running } from '../../support/sandbox.js';
import { buildOnce } from '../../support/build-once.js';
import { buildPrefix, serverLogOf, startServices, wineVariables } from './prefix.js';
import { installProduct } from './product.js';

/** Where the symbols of a Windows fixture say that this repository is. */
const sourceRoot = 'C:\\Source';

const external = [...bundleOptions.external, 'attach-proxy'];

let machine: Promise<{ prefix: string; install: string }> | undefined;

/**
 * A sandbox on drive C:, whose processes run under Wine. `startCli`, `startHeadless` and `Editor` work as in any other
 * sandbox, and run the installed tarball. `folder` and `home` are Linux paths, and `Running.pid` is a Linux pid.
 */
export class WineSandbox extends Sandbox {
  private windowsNode = 'C:\\node\\node.exe';

  private constructor(
    private readonly prefix: string,
    /** The folder into which attach-proxy is installed. */
    readonly install: string,
  ) {
    const parent = path.join(prefix, 'drive_c/tests');
    mkdirSync(parent, { recursive: true });
    super(parent);
    Object.assign(this.env, wineVariables(prefix), {
      ATTACH_PROXY_HOME: this.toWindows(this.home),
      ATTACH_PROXY_TEST_SANDBOX: this.token,
      DOTNET_ROOT: 'C:\\dotnet',
      // The JIT's optimiser raises native exceptions, and under Wine those can crash a detach.
      // See docs/internals/holds.md.
      DOTNET_JITMinOpts: '1',
      WINEPATH: 'C:\\node;C:\\dotnet',
      NODE_EXTRA_CA_CERTS: undefined,
    });
  }

  static async open() {
    machine ??= buildPrefix().then(async (prefix) => ({ prefix, install: await installProduct(prefix) }));
    const { prefix, install } = await machine;
    await startServices(prefix);
    return new WineSandbox(prefix, install);
  }

  get serverLog() {
    return readFileSync(serverLogOf(this.prefix), 'utf8');
  }

  /** Makes this sandbox run the given version of Node in place of the prefix's own Node. */
  async useNode(version: string) {
    const copy = path.join(this.folder, 'node.exe');
    copyFileSync(await installWindowsNode(version), copy);
    this.windowsNode = this.toWindows(copy);
  }

  toWindows(file: string) {
    return path.win32.join('C:\\', path.relative(path.join(this.prefix, 'drive_c'), file));
  }

  toLinux(file: string) {
    return path.join(this.prefix, 'drive_c', file.slice('C:\\'.length).replaceAll('\\', '/'));
  }

  /** Takes a fixture from `buildForWindows`. Every path in the result is a Windows path. */
  override stage(fixture: Fixture, name?: string): Fixture {
    const { folder, exe, dll } = super.stage(fixture, name);
    const inSymbols = (file: string) => path.win32.join(sourceRoot, path.relative(repo, file));
    return {
      folder: this.toWindows(folder),
      exe: this.toWindows(`${exe}.exe`),
      dll: this.toWindows(dll),
      source: (file) => inSymbols(fixture.source(file)),
      at: (marker, file) => ({ ...fixture.at(marker, file), file: inSymbols(fixture.source(file)) }),
    };
  }

  override start(command: string, args: string[] = [], options: SpawnOptions & { raw?: boolean } = {}) {
    const twins = new Map([
      [process.execPath, this.windowsNode],
      [cliPath, this.toWindows(path.join(this.install, 'node_modules/attach-proxy/dist/cli.js'))],
    ]);
    const words = [command, ...args].map((word) => twins.get(word) ?? word);
    const running = super.start('wine', command === process.execPath ? ['with-pipes', ...words] : words, options);
    this.endLeftoverConsoles(running);
    return running;
  }

  /**
   * Wine's conhost.exe sometimes outlives all the programs on its console. It has their standard error open, so
   * `ended` would never resolve.
   */
  private endLeftoverConsoles({ pid, child }: Running) {
    const errorStreamOf = (each: number) => attempt(() => readlinkSync(`/proc/${each}/fd/2`));
    const stream = errorStreamOf(pid);
    const look = () => {
      const holders = this.livePids.filter((each) => errorStreamOf(each) === stream);
      if (!holders.every((each) => readProcess(each)?.argv[0]?.includes('conhost.exe'))) return;
      for (const each of holders) attempt(() => process.kill(each, 'SIGKILL'));
    };
    child.once('exit', () => {
      const timer = setInterval(look, 1000).unref();
      child.once('close', () => clearInterval(timer));
    });
  }

  /** Runs test/wine/scripts/NAME.ts, which may import any of our sources, as a Windows program. */
  startScript(name: string, ...args: string[]) {
    return this.start(process.execPath, [this.stageScript(name), ...args]);
  }

  stageScript(name: string) {
    const outfile = path.join(this.folder, `${name}.mjs`);
    buildSync({
      ...bundleOptions,
      entryPoints: [path.join(repo, 'test/wine/scripts', `${name}.ts`)],
      outfile,
      external,
    });
    if (!existsSync(path.join(this.folder, 'node_modules'))) {
      symlinkSync(path.join(this.install, 'node_modules'), path.join(this.folder, 'node_modules'));
    }
    return this.toWindows(outfile);
  }

  /** Writes a batch file, and gives its Windows path. */
  writeBatch(name: string, ...lines: string[]) {
    writeFileSync(path.join(this.folder, name), ['@echo off', ...lines, ''].join('\r\n'));
    return this.toWindows(path.join(this.folder, name));
  }

  /** The Linux pids of all the processes that were started in this sandbox, including their descendants. */
  get livePids() {
    return listPids().filter((pid) => readEnvironment(pid)?.ATTACH_PROXY_TEST_SANDBOX === this.token);
  }

  /** Kills the proxies without warning by default, as Task Manager would. */
  killProxies(signal?: NodeJS.Signals) {
    this.kill(/^C:\\node\\node\.exe .*\\cli\.js/, signal);
  }

  killDebuggers() {
    this.kill(/attach-proxy-debugger\.dll/);
  }

  override async dispose() {
    this.kill(/^/);
    await super.dispose();
  }

  kill(commandLine: RegExp, signal: NodeJS.Signals = 'SIGKILL') {
    const chosen = this.livePids.filter((pid) => commandLine.test(readProcess(pid)?.argv.join(' ') ?? ''));
    for (const pid of chosen) attempt(() => process.kill(pid, signal));
  }
}

/** Builds test/fixtures/NAME with an app host for Windows. */
export async function buildForWindows(name: string, options: Parameters<typeof buildFixture>[1] = {}) {
  // The path map goes into a response file, because MSBuild would turn a property's backslash into a slash.
  const flags = await buildOnce(path.join(repo, '.cache/windows-paths'), (folder) =>
    writeFile(path.join(folder, 'flags.rsp'), `-pathmap:"${repo}=${sourceRoot}"`),
  );
  const properties = {
    RuntimeIdentifier: 'win-x64',
    SelfContained: 'false',
    DisableTransitiveFrameworkReferenceDownloads: 'true',
    CompilerResponseFile: path.join(flags, 'flags.rsp'),
    ...options.properties,
  };
  return buildFixture(name, { ...options, properties });
}
