// Debuggers pass on the runtime's own error codes. These are the codes that can occur during an attach.
import type { Debugger } from './debugger.js';

const notReady = 'its runtime had not started yet, or had already gone';

const meanings: Record<string, string> = {
  '80070057': notReady,
  '80131301': 'it ended while the debugger was attaching',
  '8013132e': 'it already has a debugger, which must detach first',
  '80131c08':
    'it did not answer the debugger. It may have another debugger, a different TMPDIR or diagnostics switched off',
  '80131c3c':
    'its runtime has no debugging library beside it, as in a single-file app. Publish it without PublishSingleFile',
  '80131c30': 'it runs on another processor architecture than the debugger. Use a debugger built for that one',
  '80070005': 'the system denied access to it. Run attach-proxy as the user who owns it',
};

/** Explains a debugger's attach error in plain words. The error code is kept so that users can search for it. */
export function explainAttachError(
  complaint: string,
  { failureAdvice, fallbackAdvice }: Debugger,
): { reason: string; mayRetry: boolean } {
  const code = /0x([\da-f]{8})/i.exec(complaint)?.[1]?.toLowerCase();
  const meaning = meanings[code ?? ''];
  const cause = meaning ? `${meaning} (0x${code}).` : `the debugger said ${JSON.stringify(complaint)}.`;
  const advice = fallbackAdvice ?? (meaning ? undefined : failureAdvice);
  return { reason: advice ? `${cause} ${advice}` : cause, mayRetry: meaning === notReady };
}
