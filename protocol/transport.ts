import type { Readable, Writable } from 'node:stream';
import { toProxyError, type ProxyError } from './errors.js';
import { encodeFrame, FrameDecoder, type Message } from './framing.js';

/** Carries whole messages to and from one peer. */
export interface Transport {
  /** `onEnd` may be called more than once. It gets an error if the peer sent something unreadable. */
  listen(onMessage: (message: Message) => void, onEnd: (error?: ProxyError) => void): void;
  send(message: Message): void;
  /** Ends the output once all that was sent has been written. */
  close(): void;
}

/** Frames messages over a pair of streams: stdio, a child's pipes, or one socket given twice. */
export function streamTransport(input: Readable, output: Writable): Transport {
  return {
    listen(onMessage, onEnd) {
      const decoder = new FrameDecoder();
      const onData = (chunk: Buffer): void => {
        try {
          for (const message of decoder.push(chunk)) onMessage(message);
        } catch (error) {
          // Keep reading the input, or a peer that is still writing would block before it could detach.
          input.off('data', onData).resume();
          onEnd(toProxyError(error));
        }
      };
      const end = (): void => onEnd();
      input.on('data', onData).on('end', end).on('close', end).on('error', end);
      output.on('error', end);
    },
    send(message) {
      if (output.writable) output.write(encodeFrame(message));
    },
    close: () => void output.end(),
  };
}

/** Two connected transports, for a client and a session in the same process. Both must listen before either sends. */
export function transportPair(): [Transport, Transport] {
  const listeners: Parameters<Transport['listen']>[] = [];
  const end = (self: number, peer: number): Transport => ({
    listen: (...listener) => void (listeners[self] = listener),
    send: (message) => void setImmediate(() => listeners[peer]?.[0](message)),
    close: () => void setImmediate(() => listeners[peer]?.[1]()),
  });
  return [end(0, 1), end(1, 0)];
}
