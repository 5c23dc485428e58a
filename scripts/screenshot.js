// Takes the README's picture of VS Code anew, from the test that catches the MSBuild example there.
import { cpSync, rmSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';

process.chdir(path.join(import.meta.dirname, '..'));

const taken = '.cache/screenshots/vscode-builtin.png';
rmSync(taken, { force: true });
// As in CI, a missing browser is a failure.
await execa({ preferLocal: true, stdio: 'inherit', env: { CI: 'true' } })`vitest run test/editors/vscode -t builtin`;
cpSync(taken, 'docs/images/vscode.png');
