import { ProxyError } from '../../protocol/errors.js';
import { hookVariables, noBuildServers } from '../holds/agent/hook.js';
import { platform } from '../platform/index.js';
import { ValueFlag } from './value-flag.js';

const shells = {
  sh: (name: string, value: string) => `export ${name}='${value.replaceAll("'", "'\\''")}'`,
  fish: (name: string, value: string) => `set -gx ${name} '${value.replace(/['\\]/g, '\\$&')}'`,
  // PowerShell treats typographic quotes as plain quotes, so they are doubled too.
  pwsh: (name: string, value: string) => `$env:${name} = '${value.replace(/['\u2018-\u201b]/g, '$&$&')}'`,
  cmd: (name: string, value: string) => {
    if (!/["%!\r\n]/.test(value)) return `set "${name}=${value}"`;
    throw new ProxyError('usage', `cmd has no safe way to quote ${JSON.stringify(value)}. Use --shell pwsh or --json.`);
  },
};

export const shellFlag = new ValueFlag('--shell <shell>', 'sh, fish, pwsh or cmd.', 'sh, fish, pwsh or cmd', (text) =>
  Object.hasOwn(shells, text) ? text : undefined,
).default(platform.conventions.shell);

export function printEnvironment(flags: { shell: keyof typeof shells; json?: boolean; buildServers: boolean }): void {
  const { shell, json, buildServers } = flags;
  const variables = { ...hookVariables(process.env), ...(!buildServers && noBuildServers) };
  const lines = json
    ? [JSON.stringify(variables)]
    : Object.entries(variables).map(([name, value]) => shells[shell](name, value));
  console.log(lines.join('\n'));
}
