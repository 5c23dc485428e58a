import { attempt } from '../../protocol/errors.js';
import { findDotnet } from '../support/find-executable.js';

export interface Reply<Json> {
  /** Undefined if the command printed no JSON. */
  json: Json | undefined;
  /** The lines of the command's standard error, without duplicates. */
  complaints: string[];
  /** The output to quote in a message if the command failed. */
  said: string;
}

const environment = {
  // If it inherited the hook, MSBuild would offer itself to every waiting proxy.
  DOTNET_STARTUP_HOOKS: undefined,
  DOTNET_CLI_USE_MSBUILD_SERVER: '0',
  MSBUILDUSESERVER: '0',
  DOTNET_CLI_TELEMETRY_OPTOUT: '1',
  DOTNET_NOLOGO: '1',
  // Profile-guided optimization costs a short run more than it saves.
  DOTNET_TieredPGO: '0',
};

/** Runs a command of the SDK that prints JSON. A global.json in the folder chooses the SDK. */
export async function askDotnet<Json>(args: string[], folder: string, signal: AbortSignal): Promise<Reply<Json>> {
  const { execa } = await import('execa');
  const { stdout, stderr, shortMessage } = await execa(findDotnet(), args, {
    cwd: folder,
    env: environment,
    stdin: 'ignore',
    cancelSignal: signal,
    reject: false,
  });
  signal.throwIfAborted();
  return {
    json: attempt(() => JSON.parse(stdout.slice(stdout.search(/^\{/m)))),
    complaints: [...new Set(stderr.split(/\r?\n/).filter(Boolean))],
    said: (stderr || stdout || shortMessage || '').trim().slice(0, 1000),
  };
}
