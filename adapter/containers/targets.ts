// Turns the helper's reports into targets. Their paths are inside the container, and must never be opened on this
// machine.
import path from 'node:path';
import { parseFields, parseKey, parseName } from '../../protocol/handshake.js';
import type { HandshakeFile } from '../holds/agent/handshake-folder.js';
import { suspendVariable } from '../holds/agent/suspended-runtime.js';
import { asTarget } from '../targets/identify.js';
import { hooksOff } from '../targets/refusals.js';
import type { Target } from '../targets/target.js';
import type { Container } from './container.js';
import type { ProcessInside } from './helper.js';

/** A process that waits in the hook or in the wait loop. */
export interface Offer extends HandshakeFile {
  kind: 'hook' | 'agent';
  file: string;
  process: ProcessInside;
}

export function offersIn(container: Container): Offer[] {
  return container.state.offers.flatMap(({ file, text }) => {
    const [name, fields] = [parseName(path.posix.basename(file)), parseFields(text)];
    const process = name && container.find(name);
    return fields && process ? { ...name, kind: name.kind === 'agent' ? 'agent' : 'hook', fields, file, process } : [];
  });
}

export function targetOf({ name }: Container, process: ProcessInside, offer?: Offer): Target {
  const { key, executable, argv, user, program, hasHooksOff } = process;
  const [assembly] = offer?.fields.assembly ?? [];
  return {
    ...asTarget({ ...parseKey(key)!, executable, argv, owner: user, mine: true }, program),
    assembly: assembly ? { name: assembly, file: offer?.fields.location?.[0] || undefined } : undefined,
    container: name,
    howToHold: hasHooksOff
      ? hooksOff('It')
      : `To stop on its first line, give the container ${suspendVariable}=1. The program then waits, for ever if need be, until attach-proxy attaches.`,
  };
}
