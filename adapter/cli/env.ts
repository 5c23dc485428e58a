import { Option } from 'commander';
import { ProxyError } from '../../protocol/errors.js';
import { hookVariables } from '../holds/hook.js';

const shells = {
  sh: (name: string, value: string) => `export ${name}='${value.replaceAll("'", "'\\''")}'`,
  fish: (name: string, value: string) => `set -gx ${name} '${value.replace(/['\\]/g, '\\$&')}'`,
  // PowerShell takes typographic quotes for plain ones.
  pwsh: (name: string, value: string) => `$env:${name} = '${value.replace(/['\u2018-\u201b]/g, '$&$&')}'`,
  cmd: (name: string, value: string) => {
    if (!/["%!\r\n]/.test(value)) return `set "${name}=${value}"`;
    throw new ProxyError('usage', `cmd has no safe way to quote ${JSON.stringify(value)}. Use --shell pwsh or --json.`);
  },
};

export const shellFlag = new Option('--shell <shell>', 'The syntax to print.')
  .choices(Object.keys(shells))
  .default(process.platform === 'win32' ? 'pwsh' : 'sh');

export function printEnvironment({ shell, json }: { shell: keyof typeof shells; json?: boolean }): void {
  const variables = hookVariables(process.env);
  const lines = json
    ? [JSON.stringify(variables)]
    : Object.entries(variables).map(([name, value]) => shells[shell](name, value));
  console.log(lines.join('\n'));
}
