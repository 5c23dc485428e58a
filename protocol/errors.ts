/**
 * Every way in which attach-proxy fails, with its exit status and its id in a DAP response.
 * All three are public, and never change.
 */
export const errorCodes = {
  usage: { id: 1, status: 2 },
  'no-project': { id: 2, status: 2 },
  'no-output': { id: 3, status: 2 },
  timeout: { id: 4, status: 124 },
  'no-match': { id: 5, status: 125 },
  'several-matches': { id: 6, status: 125 },
  'attach-failed': { id: 7, status: 125 },
  'debugger-missing': { id: 8, status: 125 },
  'debugger-failed': { id: 9, status: 125 },
  'not-attached': { id: 10, status: 125 },
  'request-failed': { id: 11, status: 125 },
  'install-failed': { id: 12, status: 125 },
  protocol: { id: 13, status: 125 },
  internal: { id: 14, status: 125 },
  'command-not-found': { id: 15, status: 127 },
} as const;

export type ErrorCode = keyof typeof errorCodes;

/** A failure whose message is written for the user: it names the cause and the cure. */
export class ProxyError extends Error {
  override name = 'ProxyError';
  /** The option that would fix the problem, for a client that can offer to set it. */
  readonly option: string | undefined;

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions & { option?: string },
  ) {
    super(message, options);
    this.option = options?.option;
  }
}

/** Gives an unexpected error a message for the user, so that no stack trace is shown. */
export function toProxyError(error: unknown): ProxyError {
  if (error instanceof ProxyError) return error;
  const message = `attach-proxy failed unexpectedly: ${messageOf(error)}. Please report it, with the log from --log-file.`;
  return new ProxyError('internal', message, { cause: error });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a failed system call, such as `ENOENT`. */
export function errnoOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Returns undefined if the action throws. This is for reading files and processes that may vanish at any moment. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
