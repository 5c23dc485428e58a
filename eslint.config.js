import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Imports point one way: each layer may use those after it, and none before.
const layers = [
  'cli',
  'terminal',
  'api',
  'servers',
  'client',
  'session',
  'containers',
  'machines',
  'holds',
  'debuggers',
  'targets',
  'projects',
  'symbols',
  'platform',
  'support',
  'protocol',
];

// The folders of a session, in the same order: each owns the next, and all of them share the last.
const sessionLayers = ['job', 'attachment', 'debugger', 'context'];

const machineQuestions = ['isAlive', 'mayHaveDebugger', 'untilAttachable', 'Catcher', 'localFiles', 'hasSymbols'];

function forbidImports(folder, above, ...patterns) {
  patterns.push(
    { regex: `^\\.\\./(.*/)?(${[...above, 'editors'].join('|')})/`, message: 'Imports point down.' },
    { regex: '/platform/(linux|windows|macos)/', message: 'Go through platform/index.js.' },
  );
  const paths = [
    { name: 'node:fs', importNames: ['rmSync'], message: 'Use support/remove.ts, which says why.' },
    { name: 'node:fs', importNames: ['cpSync'], message: 'On Windows it crashes on a path that is not ASCII. Use cp.' },
  ];
  return { files: [`${folder}/**`], rules: { 'no-restricted-imports': ['error', { paths, patterns }] } };
}

const layersAbove = (layer, all = layers) => all.slice(0, all.indexOf(layer));
const sessionFiles = readdirSync(new URL('adapter/session', import.meta.url)).flatMap(
  (name) => name.match(/^.*(?=\.ts$)/) ?? [],
);

const oneWayImports = [
  ...layers.map((layer) => forbidImports(layer === 'protocol' ? layer : `adapter/${layer}`, layersAbove(layer))),
  // This one file knows every implementation of a machine.
  { ...forbidImports('adapter/machines', layersAbove('containers')), files: ['adapter/machines/choose-machine.ts'] },
  ...sessionLayers.map((layer) =>
    forbidImports(
      `adapter/session/${layer}`,
      [...layersAbove('session'), 'containers', ...layersAbove(layer, sessionLayers)],
      { regex: `^(\\.\\./)+(${sessionFiles.join('|')})\\.js$`, message: 'Imports point down.' },
      {
        regex: '/(platform/index|targets/attachable|holds/catcher|symbols/files)\\.js$',
        importNames: machineQuestions,
        message: 'Ask context.machine.',
      },
    ),
  ),
];

const systemQuestions = ['platform', 'arch', 'geteuid', 'getuid'].map((property) => ({
  object: 'process',
  property,
  message: 'Only adapter/platform/ knows the system.',
}));

export default tseslint.config(
  { ignores: ['**/dist', '**/bin', '**/obj', '.cache'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] },
  },
  {
    files: ['protocol/**', 'adapter/**', 'editors/vscode/src/**'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      'no-restricted-properties': ['error', ...systemQuestions],
    },
  },
  { files: ['adapter/platform/**'], rules: { 'no-restricted-properties': 'off' } },
  { files: ['test/**', 'bench/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  oneWayImports,
);
