import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { execaSync } from 'execa';
import { expect, test } from 'vitest';
import { infoOf, optionNames } from '../protocol/options.js';
import { repo } from './support/fixtures.js';

const read = (file: string) => readFileSync(path.resolve(repo, file), 'utf8');

test.for(optionNames)('the manual has a row for %s, with its flag', (name) => {
  const flag = infoOf(name).flag?.split(' ')[0];
  expect(read('docs/reference.md')).toMatch(new RegExp(`^\\| \`${name}\` +\\| ${flag ? `\`${flag}` : ''}`, 'm'));
});

test('every link between pages leads to a file, and to a heading in it', () => {
  const pages = execaSync('git', ['ls-files', '*.md'], { cwd: repo, lines: true }).stdout;
  const anchorsOf = (file: string) =>
    [...read(file).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? path.resolve(repo, path.dirname(page), file) : path.resolve(repo, page);
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect([pages.length > 10, broken]).toEqual([true, []]);
});
