// Retakes the README's screenshot of VS Code, by running the test that debugs the MSBuild example in VS Code.
import { cpSync, rmSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';

process.chdir(path.join(import.meta.dirname, '..'));

const taken = '.cache/screenshots/vscode-builtin.png';
rmSync(taken, { force: true });
// With CI=true, a missing browser fails the test instead of skipping it.
await execa({ preferLocal: true, stdio: 'inherit', env: { CI: 'true' } })`vitest run test/editors/vscode -t builtin`;
cpSync(taken, 'docs/images/vscode.png');
