import path from 'node:path';
import { pathOf } from '../../support/editors.js';
import { repo } from '../../support/fixtures.js';
import { useSandbox } from '../../support/use-sandbox.js';

const ownModule = path.join(repo, 'editors/nvim');

/** Starts a real Neovim with the module and these plugins, for the length of the current test. */
export function startNeovim(cwd: string, plugins: string[], env: NodeJS.ProcessEnv = {}, module = ownModule) {
  const sandbox = useSandbox();
  const folders = [module, ...plugins];
  const runtimePath = folders.flatMap((folder) => ['--cmd', `lua vim.opt.rtp:append(${JSON.stringify(folder)})`]);
  const driver = `lua dofile(${JSON.stringify(path.join(import.meta.dirname, 'driver.lua'))})`;
  const { child, lines, ended } = sandbox.start(
    pathOf('nvim'),
    ['--headless', '--clean', '-n', ...runtimePath, '-c', driver],
    { cwd, env: { XDG_CACHE_HOME: sandbox.folder, XDG_STATE_HOME: sandbox.folder, ...env } },
  );

  /** The next event of this name whose text, if it has one, contains `text`. */
  async function next(name: string, text = '') {
    const fits = (message: any) => message.event === name && (message.text ?? '').includes(text);
    return JSON.parse(await lines.next((line) => fits(JSON.parse(line)), `${name} ${text}`));
  }

  /** Runs Lua, in which `...` stands for the given values. */
  async function lua(code: string, ...values: unknown[]) {
    const call = `return (function(...) ${code} end)(unpack(vim.json.decode([==[${JSON.stringify(values)}]==])))`;
    child.stdin.write(`${JSON.stringify(call)}\n`);
    const { ok, value } = await next('result');
    if (!ok) throw new Error(value);
    return value;
  }

  return {
    next,
    lua,
    command: (line: string) => lua('vim.cmd(...)', line),
    edit: (file: string) => lua("vim.cmd('edit ' .. vim.fn.fnameescape(...))", file),
    warnings: () => lines.all.map((line) => JSON.parse(line)).filter(({ isWarning }) => isWarning),
    quit: () => (child.stdin.write(`${JSON.stringify("vim.cmd('qall!')")}\n`), ended),
  };
}
