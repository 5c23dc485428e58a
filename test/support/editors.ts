import which from 'which';

const find = (...names: string[]) => names.map((name) => which.sync(name, { nothrow: true })).find(Boolean);

/** The programs that the suites of editors and of other systems need, and their paths where they are installed. */
export const editors = {
  chromium: { suite: 'VS Code', path: find('chromium', 'google-chrome', 'chromium-browser') },
  nvim: { suite: 'Neovim', path: find('nvim') },
  emacs: { suite: 'Emacs', path: find('emacs') },
  'qemu-system-aarch64': { suite: 'arm64', path: find('qemu-system-aarch64') },
  wine: { suite: 'Wine', path: find('wine') },
};

export type EditorName = keyof typeof editors;

export function pathOf(program: EditorName) {
  const { suite, path } = editors[program];
  if (!path) throw new Error(`The ${suite} suite needs ${program} on PATH.`);
  return path;
}
