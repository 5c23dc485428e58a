// Windows passes a program its arguments as one string. These functions follow the rules of the C runtime, which nearly
// every program uses to split that string: quotes group words, and backslashes are special only before a quote.

export function splitCommandLine(commandLine: string): string[] {
  const words = commandLine.match(/(?:\\\\|\\"|"(?:\\\\|\\"|[^"])*"?|[^ \t"])+/g) ?? [];
  return words.map((word) =>
    word.replace(/(\\*)"/g, (_, slashes: string) => '\\'.repeat(slashes.length >> 1) + (slashes.length % 2 ? '"' : '')),
  );
}

export function joinCommandLine(words: string[]): string {
  return words.map((word) => (/^[^\s"]+$/.test(word) ? word : quote(word))).join(' ');
}

function quote(word: string): string {
  return `"${word.replace(/(\\*)("|$)/g, (_, slashes: string, end: string) => slashes + slashes + (end && '\\"'))}"`;
}
