// Records the README's terminal session. It runs examples/unit-test on a real terminal, and draws each screen as one
// frame of an animated SVG image.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { repo } from '../test/support/fixtures.js';
import { Sandbox } from '../test/support/sandbox.js';
import { Terminal } from '../test/terminal/terminal.js';

const args = ['--break', 'PriceTests.cs:9', '--', 'dotnet', 'test', '--verbosity', 'quiet'];
const typed = ['p price', 'p Discounted(80, percent: 25)', 'c'];

const [columns, characterWidth, rowHeight, margin] = [116, 7.9, 18, 14];
const secondsPerFrame = 1.6;
/** The finished session stays on the screen for this many frames before the animation starts again. */
const finalFrames = 6;

const screens = await record();
writeFileSync(path.join(repo, 'docs/images/terminal.svg'), draw(screens));
console.log(screens.at(-1));

/** Returns the text on the screen at each point where a reader would pause. Each screen extends the one before it. */
async function record(): Promise<string[]> {
  const sandbox = new Sandbox();
  try {
    const terminal = new Terminal(sandbox, args, { cwd: path.join(repo, 'examples/unit-test') });
    await terminal.shows(/^Waiting for/);
    const shown = ['', terminal.screen()];
    await terminal.prompt();
    shown.push(terminal.screen());
    for (const line of typed.slice(0, -1)) {
      await terminal.enter(line);
      shown.push(terminal.screen());
    }
    terminal.type(`${typed.at(-1)}\r`);
    const { exitCode, screen } = await terminal.ended;
    if (exitCode !== 0) throw new Error(`The session ended with status ${exitCode}:\n${screen}`);
    return [...shown, screen].map((text) => `$ attach-proxy ${args.join(' ')}\n${text.replaceAll(`${repo}/`, '')}`);
  } finally {
    await sandbox.dispose();
  }
}

/** A viewer that does not animate shows the finished session. */
function draw(frames: string[]): string {
  const rowsOf = (text: string): string[] =>
    text
      .trimEnd()
      .split('\n')
      .flatMap((line) => line.match(new RegExp(`.{1,${columns}}`, 'g')) ?? ['']);
  const total = frames.length + finalFrames;
  const rows = rowsOf(frames.at(-1)!).map((row, index) => {
    const first = frames.findIndex((frame) => rowsOf(frame)[index] === row);
    const colour = /^(\$|\(\w+\)) /.test(row) ? '#8fd6ff' : /^>/.test(row) ? '#ffd866' : '#e6e6e6';
    // Browsers collapse ordinary spaces in an SVG image.
    const text = row.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll(' ', '\u00a0');
    const timing = `keyTimes="0;${(first / total).toFixed(3)}" dur="${(total * secondsPerFrame).toFixed(1)}s"`;
    const appear = `<animate attributeName="opacity" values="0;1" calcMode="discrete" ${timing} repeatCount="indefinite"/>`;
    return `<text x="${margin}" y="${margin + (index + 0.75) * rowHeight}" fill="${colour}">${text}${first > 0 ? appear : ''}</text>`;
  });
  const size = `width="${Math.ceil(columns * characterWidth) + 2 * margin}" height="${rows.length * rowHeight + 2 * margin}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="monospace" font-size="13">`,
    `<rect ${size} rx="8" fill="#1e1e2e"/>`,
    ...rows,
    '</svg>\n',
  ].join('\n');
}
