import type { Settings } from '../../protocol/settings.js';
import { containerMachine } from '../containers/container-machine.js';
import type { Machine } from './machine.js';
import { thisMachine } from './this-machine.js';

/** `attach` has the request's arguments as they came, and among them any that a parent session's machine has added. */
export function chooseMachine(settings: Settings, attach: Record<string, unknown>): Machine {
  return containerMachine(settings, attach) ?? thisMachine;
}
