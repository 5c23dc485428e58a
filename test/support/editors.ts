import which from 'which';

const find = (...names: string[]) => names.map((name) => which.sync(name, { nothrow: true })).find(Boolean);

/** The programs that the test suites for editors and for other systems need, each with its path if it is installed. */
export const editors = {
  chromium: { suite: 'VS Code', path: find('chromium', 'google-chrome', 'chromium-browser') },
  nvim: { suite: 'Neovim', path: find('nvim') },
  emacs: { suite: 'Emacs', path: find('emacs') },
  'qemu-system-aarch64': { suite: 'arm64', path: find('qemu-system-aarch64') },
  micromamba: { suite: 'conda-forge', path: find('micromamba') },
  wine: { suite: 'Wine', path: find('wine') },
};

export type EditorName = keyof typeof editors;

export function pathOf(program: EditorName) {
  const { suite, path } = editors[program];
  if (!path) throw new Error(`The ${suite} suite needs ${program} on PATH.`);
  return path;
}
