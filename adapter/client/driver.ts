import type { Client, ClientListener } from './client.js';
import { inspect, type Stop } from './inspect.js';
import { sourceTextsOf } from './inspect-stack.js';

/** Decides what happens after a stop. The target continues by itself, or the user's prompt or editor controls it. */
export interface Driver extends Partial<ClientListener> {
  onStopped: ClientListener['onStopped'];
  start?(client: Client): void;
  /** Called on Ctrl-C. Returns whether the driver has handled the interrupt. */
  onInterrupt?(): boolean;
  close?(): void | Promise<void>;
}

/** Shows each stop, and lets the target go on. */
export function unattended(show: (stop: Stop, sourceTexts: Map<string, string>) => void): Driver {
  return {
    onStopped(body, peer) {
      void inspect(body, peer).then(({ stop, stack, threadId }) => {
        show(stop, sourceTextsOf(stack));
        peer.connection.send({ command: 'continue', arguments: { threadId } }, () => {});
      });
    },
  };
}
