import { afterAll, beforeAll } from 'vitest';
import { stagePlugin, type Plugin } from './plugin.js';
import { Sandbox } from './sandbox.js';

/**
 * Builds one plug-in for all the tests of a file, which run one after another. The returned object is filled in before
 * the first test.
 */
export function usePlugin(name: string) {
  const [owner, plugin] = [new Sandbox(), {} as Plugin];
  beforeAll(async () => void Object.assign(plugin, await stagePlugin(owner, name)));
  afterAll(() => owner.dispose());
  return plugin;
}
