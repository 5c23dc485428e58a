import { transportPair, type Transport } from '../../protocol/transport.js';
import type { CommandStdio } from '../session/job/command.js';
import { Session } from '../session/session.js';

/** Starts a session inside the current process, and returns the transport to it. */
export function localSession(commandStdio?: CommandStdio): Transport {
  const [ours, theirs] = transportPair();
  new Session(theirs, { commandStdio });
  return ours;
}
