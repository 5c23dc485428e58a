import { messageOf } from '../../../protocol/errors.js';

export interface Check {
  name: string;
  status: 'ok' | 'failed' | 'skipped';
  /** What was found. For a failure, this gives the cause and what to do about it. */
  detail: string;
}

/** Runs one check. The detail is the text that `action` returns, or the message of the error that it throws. */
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
