import { createInterface, type Interface } from 'node:readline';
import { canRedraw, print, setFooter } from '../screen.js';

/** Reads lines from the terminal, with editing and history. Between `release` and the next `read` it reads nothing. */
export class LineReader {
  private readonly history: string[] = [];
  /** Lines that came faster than they were asked for, as in a paste. */
  private readonly typedAhead: string[] = [];
  private unfinished = '';
  private editor: Interface | undefined;
  private deliver: ((line: string | undefined) => void) | undefined;

  constructor(
    private readonly words: string[],
    /** Called for Ctrl-C on an empty line, and at the end of the input. */
    private readonly onLeave: () => void,
  ) {}

  /** Resolves with undefined if `release` is called before a line is entered. */
  async read(prompt: string): Promise<string | undefined> {
    const typed = this.typedAhead.shift();
    if (typed !== undefined) {
      print(`${prompt}${typed}`);
      return typed;
    }
    const editor = (this.editor ??= this.open());
    editor.setPrompt(prompt);
    editor.prompt(true);
    editor.write(this.unfinished);
    this.unfinished = '';
    setFooter({ erase: () => erase(editor), draw: () => draw(editor) });
    return new Promise((resolve) => (this.deliver = resolve));
  }

  /** Stops reading and restores the terminal, so that the target and the user's command can use it. */
  release(): void {
    const { editor } = this;
    if (!editor) return;
    this.editor = undefined;
    if (this.deliver) erase(editor);
    else this.unfinished = editor.line;
    editor.close();
    this.answer(undefined);
  }

  private open(): Interface {
    const editor = createInterface({
      input: process.stdin,
      output: process.stdout,
      terminal: canRedraw(process.stdout),
      history: this.history,
      historySize: 500,
      completer: (start: string) => [this.words.filter((word) => word.startsWith(start)), start],
    });
    const leave = (): void => void (this.editor === editor && this.onLeave());
    return editor
      .on('line', (line) => (this.deliver ? this.answer(line) : this.typedAhead.push(line)))
      .on('SIGINT', () => (editor.line === '' ? leave() : clearLine(editor)))
      .on('SIGCONT', () => editor.prompt(true))
      .on('close', leave)
      .on('error', leave);
  }

  private answer(line: string | undefined): void {
    setFooter(undefined);
    this.deliver?.(line);
    this.deliver = undefined;
  }
}

function clearLine(editor: Interface): void {
  editor.write(null, { ctrl: true, name: 'e' });
  editor.write(null, { ctrl: true, name: 'u' });
}

function erase(editor: Interface): void {
  if (!editor.terminal) return void process.stdout.write('\n');
  process.stdout.moveCursor(0, -editor.getCursorPos().rows);
  process.stdout.cursorTo(0);
  process.stdout.clearScreenDown();
}

/** Before readline redraws a wrapped line, it moves the cursor up to the line's first row. The newlines offset that. */
function draw(editor: Interface): void {
  process.stdout.write('\n'.repeat(editor.getCursorPos().rows));
  editor.prompt(true);
}
