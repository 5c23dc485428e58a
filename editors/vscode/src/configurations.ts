import type { DebugConfiguration } from 'vscode';
import type { AttachOptions } from '../../../protocol/options.js';

export const debugType = 'attach-proxy';

/**
 * With no target named, attach-proxy waits for the code that has breakpoints and for the workspace folder's project.
 */
export const justAttach = attachConfiguration('Just Attach');

export function attachConfiguration(name: string, options: AttachOptions = {}): DebugConfiguration {
  return { name, type: debugType, request: 'attach', ...options };
}
