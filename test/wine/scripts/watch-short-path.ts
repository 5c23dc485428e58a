// Works in a folder by its short (8.3) path, as one often does in %TEMP%, and watches a folder below in the same way.
// It prints that path, and the name that is reported when a file is written there.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import koffi from 'koffi';
import { platform } from '../../../adapter/platform/index.js';

const getShortPath = koffi.load('kernel32.dll').func('uint32_t GetShortPathNameW(const char16_t *, void *, uint32_t)');
const buffer = Buffer.alloc(520);
const shorten = (file: string) => buffer.toString('utf16le', 0, 2 * getShortPath(file, buffer, 260));

const stayAlive = setTimeout(() => {}, 10_000);
const folder = path.resolve('a-folder-with-a-long-name');
process.chdir(shorten(process.cwd()));
mkdirSync(folder);

console.log(shorten(folder));
const written = new Promise((resolve) => platform.files.watchFolder(shorten(folder), (_, name) => resolve(name)));
// Wine watches a folder within a tree only once it has been opened.
readdirSync(folder);
writeFileSync(path.join(folder, 'news.txt'), '');
console.log(await written);
clearTimeout(stayAlive);
