import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';

export const bundleOptions = {
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  // These two find their native parts relative to their own files.
  external: ['koffi', 'ps-list'],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
};

/** Node loads CommonJS much faster than an ES module. Names are not minified, so that stack traces can be read. */
const quickToLoad = {
  format: 'cjs',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  define: { 'import.meta.url': 'ownUrl' },
  banner: { js: "'use strict'; const ownUrl = require('node:url').pathToFileURL(__filename).href;" },
};

/** Each of these libraries is bundled separately. They are as large as all the rest, and waiting needs none of them. */
const seldomUsed = ['execa', 'fflate', 'https-proxy-agent', 'pino', 'ws'];

/**
 * Bundles the JavaScript, because loading a few hundred modules one by one would double the time until a wait begins.
 */
export async function bundle(outdir) {
  const { metafile } = await build({
    ...bundleOptions,
    ...quickToLoad,
    entryPoints: {
      cli: 'adapter/cli/main.ts',
      index: 'adapter/api/index.ts',
      'watcher-thread': 'adapter/holds/gate/watcher-thread.ts',
      launcher: 'adapter/platform/windows/launcher.ts',
      interrupter: 'adapter/platform/windows/interrupter.ts',
      'output-discarder': 'adapter/session/job/output-discarder.ts',
      sweeper: 'adapter/holds/links/sweeper-main.ts',
      ...Object.fromEntries(seldomUsed.map((name) => [`libraries/${name}`, name])),
    },
    plugins: [{ name: 'seldom-used', setup: leaveOutSeldomUsed }],
    outdir,
    metafile: true,
    logLevel: 'warning',
  });
  writeFileSync(path.join(outdir, 'package.json'), '{ "type": "commonjs" }\n');
  writeFileSync(path.join(outdir, 'THIRD-PARTY-NOTICES.txt'), licencesOf(Object.keys(metafile.inputs)));
}

function leaveOutSeldomUsed({ onResolve, onLoad }) {
  const filter = new RegExp(`^(${seldomUsed.join('|')})$`);
  onResolve({ filter }, ({ path, kind }) => (kind === 'entry-point' ? undefined : { path, namespace: 'library' }));
  onResolve({ filter: /^\.\/libraries\//, namespace: 'library' }, () => ({ external: true }));
  onLoad({ filter, namespace: 'library' }, ({ path }) => ({
    contents: `module.exports = require('./libraries/${path}.js');`,
  }));
}

function licencesOf(inputs) {
  const packages = new Set(inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  return [...packages]
    .sort()
    .map((folder) => {
      const { name, license } = JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8'));
      const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
      return `${name}\n\n${file ? readFileSync(path.join(folder, file), 'utf8') : license}\n`;
    })
    .join('\n');
}
