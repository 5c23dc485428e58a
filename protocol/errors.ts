/** Every way in which attach-proxy fails, with the exit status of each. The codes are public: JSON events carry them. */
export const exitStatuses = {
  usage: 2,
  'no-project': 2,
  'no-output': 2,
  timeout: 124,
  'no-match': 125,
  'several-matches': 125,
  'attach-failed': 125,
  'debugger-missing': 125,
  'debugger-failed': 125,
  'not-attached': 125,
  'request-failed': 125,
  'install-failed': 125,
  protocol: 125,
  internal: 125,
  'command-not-found': 127,
} as const;

export type ErrorCode = keyof typeof exitStatuses;

/** A failure whose message is written for the user: it names the cause and the cure. */
export class ProxyError extends Error {
  override name = 'ProxyError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Words an error that nobody foresaw, so that no stack trace reaches a user. */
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

/** For questions about files and processes that may vanish at any moment, where "no answer" is an answer. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
