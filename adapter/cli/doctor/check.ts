import { messageOf } from '../../../protocol/errors.js';

export interface Check {
  name: string;
  status: 'ok' | 'failed' | 'skipped';
  /** Of a failure, its cause and its cure. */
  detail: string;
}

/** The action gives the detail of a success, or throws that of a failure. */
export async function check(name: string, action: () => string | Promise<string>): Promise<Check> {
  try {
    return { name, status: 'ok', detail: await action() };
  } catch (error) {
    return { name, status: 'failed', detail: messageOf(error) };
  }
}

export function skipped(name: string, detail: string): Check {
  return { name, status: 'skipped', detail };
}
