import { chmodSync, mkdirSync, readdirSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Claim } from '../../adapter/holds/claim.js';
import { HandshakeFolder } from '../../adapter/holds/agent/handshake-folder.js';
import { ownKey, platform } from '../../adapter/platform/index.js';
import { formatFields, formatKey, maxHandshakeBytes, parseFields } from '../../protocol/handshake.js';
import { seeded } from '../support/properties.js';
import { useSandbox } from '../support/use-sandbox.js';

const alive = formatKey(ownKey);
const reusedPid = formatKey({ pid: ownKey.pid, start: ownKey.start + 1 });
const valid = formatFields({ program: ['/x/A.dll'], namespace: [platform.processes.namespace!] });

afterEach(() => vi.unstubAllEnvs());

function openFolder() {
  const { home } = useSandbox();
  vi.stubEnv('ATTACH_PROXY_HOME', home);
  const at = (name = '') => path.join(home, 'handshake', name);
  return { folder: new HandshakeFolder(), at };
}

test('any values survive the format', () => {
  const value = fc.string({ unit: fc.constantFrom(...'a=%0AD25\r\n é') });
  fc.assert(
    fc.property(fc.array(value, { minLength: 1 }), (name) => {
      expect({ ...parseFields(formatFields({ name })) }).toEqual({ name });
    }),
    seeded(),
  );
});

test('stale, half-written, oversized and foreign files are ignored and swept', () => {
  const { folder, at } = openFolder();
  const files = {
    [`agent-${alive}-good`]: valid,
    [`agent-${reusedPid}-stale`]: valid,
    [`agent-${alive}-half`]: valid.slice(0, -4),
    [`agent-${alive}-huge`]: formatFields({ command: ['x'.repeat(maxHandshakeBytes)] }),
    [`agent-${alive}-abandoned.tmp`]: valid,
    'notes.txt': valid,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(at(name), text);
  utimesSync(at(`agent-${alive}-abandoned.tmp`), 0, 0);
  symlinkSync(at(`agent-${alive}-good`), at(`agent-${alive}-link`));

  expect(folder.list()).toMatchObject([{ kind: 'agent', tag: 'good', fields: { program: ['/x/A.dll'] } }]);
  expect(readdirSync(at())).toEqual([`agent-${alive}-good`]);
});

test("a live process's file is left alone while it is being written, or if it is of a later version", () => {
  const { folder, at } = openFolder();
  writeFileSync(at(`agent-${alive}-new.tmp`), 'attach');
  writeFileSync(at(`watch-${alive}-1`), 'attach-proxy 2\nend\n');
  expect(folder.list()).toEqual([]);
  expect(readdirSync(at())).toHaveLength(2);
});

test('the folder is made private, even if it was not', () => {
  const { at } = openFolder();
  chmodSync(at(), 0o777);
  new HandshakeFolder();
  expect(statSync(at()).mode & 0o777).toBe(0o700);
});

test('a home that cannot be used is named, with the cure', () => {
  const { folder } = useSandbox();
  mkdirSync(`${folder}/home`);
  writeFileSync(`${folder}/home/handshake`, '');
  vi.stubEnv('ATTACH_PROXY_HOME', `${folder}/home`);
  expect(() => new HandshakeFolder()).toThrow(/Cannot use the folder .*handshake.*Set ATTACH_PROXY_HOME/);
});

test("a process has one claim at a time, and a dead proxy's does not count", () => {
  const { folder, at } = openFolder();
  writeFileSync(at(`claim-${alive}`), formatFields({ proxy: [reusedPid] }));
  const [first, second] = [new Claim(folder, ownKey), new Claim(folder, ownKey)];
  expect([first.take(), second.take()]).toEqual([true, false]);
  first.drop();
  expect(second.take()).toBe(true);
});

test('a claim that was taken over is not dropped by its first owner', () => {
  const { folder } = openFolder();
  const [parent, child] = [new Claim(folder, ownKey), new Claim(folder, ownKey)];
  parent.take();
  child.takeOver();
  parent.drop();
  expect(child.state).toBe('attaching');
  child.drop();
  expect(child.state).toBe('free');
});

test.for([
  ['of another pid namespace', { namespace: ['1'] }],
  ['that does not name its namespace', {}],
] as const)('a file %s, whose process cannot be seen, is swept only when it is old', ([, fields]) => {
  const { folder, at } = openFolder();
  const name = `agent-${reusedPid}-elsewhere`;
  writeFileSync(at(name), formatFields(fields as any));
  expect([folder.list(), readdirSync(at())]).toEqual([[], [name]]);
  utimesSync(at(name), 0, 0);
  expect([folder.list(), readdirSync(at())]).toEqual([[], []]);
});
