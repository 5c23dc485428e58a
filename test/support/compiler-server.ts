import { execFileSync, spawn } from 'node:child_process';
import path from 'node:path';
import { briefRuntime } from './builds.js';

/**
 * Starts one compiler server for all the builds of a test run, since a new server takes seconds to warm up. It is
 * started here so that it belongs to no test's sandbox, and can be ended by its pid.
 */
export default function setup() {
  const newestSdk = execFileSync('dotnet', ['--list-sdks'], { encoding: 'utf8' }).trim().split('\n').at(-1)!;
  const [, version, folder] = /^(\S+) \[(.*)\]$/.exec(newestSdk)!;
  const compiler = path.join(folder, version, 'Roslyn/bincore/VBCSCompiler.dll');
  const name = (process.env.ATTACH_PROXY_TEST_COMPILER = `attach-proxy-tests-${process.pid}`);
  const env = { ...process.env, ...briefRuntime };
  const server = spawn('dotnet', ['exec', compiler, `-pipename:${name}`], { env, stdio: 'ignore' });
  return () => void server.kill();
}
