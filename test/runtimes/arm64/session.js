// Runs in the machine. It waits for a program that it then starts by itself, and prints what it saw there as JSON.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { startSession } from 'attach-proxy';

const [program, line] = process.argv.slice(2);
const reports = [];
const session = await startSession({
  processName: program,
  breakpoints: [{ file: 'Program.cs', line: Number(line) }],
  breakOnAttach: 'always',
  // An emulated processor is very slow.
  debuggerTimeout: 600,
  debuggerOptions: { runCodeTimeout: 120_000 },
  onReport: (report) => reports.push(report),
});
const target = spawn(program, { stdio: ['ignore', 'pipe', 'inherit'] });
const ending = Promise.all([text(target.stdout), once(target, 'exit')]);

const stops = [await session.nextStop()];
for (const move of ['continue', 'stepIn', 'stepOver', 'stepOut']) {
  await session[move]();
  stops.push(await session.nextStop());
}
const answers = {};
for (const call of ['Twice(total) + 1', 'total.ToString("X")'])
  answers[call] = await session.evaluate(call).catch(String);
await session.continue();
const [stdout, [exitCode]] = await ending;
await session.ended;
console.log(JSON.stringify({ arch: process.arch, reports, stops, answers, stdout, exitCode }));
