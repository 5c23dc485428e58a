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

/** Bundles the JavaScript, because loading a few hundred modules one by one would double the time to arm. */
export async function bundle(outdir) {
  const { metafile } = await build({
    ...bundleOptions,
    entryPoints: {
      cli: 'adapter/cli/main.ts',
      index: 'adapter/api/index.ts',
      'watcher-thread': 'adapter/holds/gate/watcher-thread.ts',
      launcher: 'adapter/platform/windows/launcher.ts',
      interrupter: 'adapter/platform/windows/interrupter.ts',
      'output-discarder': 'adapter/session/job/output-discarder.ts',
      sweeper: 'adapter/holds/links/sweeper-main.ts',
    },
    outdir,
    metafile: true,
    logLevel: 'warning',
  });
  writeFileSync(path.join(outdir, 'THIRD-PARTY-NOTICES.txt'), licencesOf(Object.keys(metafile.inputs)));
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
