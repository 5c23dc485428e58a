import type { Settings } from '../../protocol/settings.js';
import { containerMachine } from '../containers/container-machine.js';
import type { Machine } from './machine.js';
import { thisMachine } from './this-machine.js';

/** `attach` holds the raw arguments of the request, including any that a parent session's `optionsForChild` added. */
export function chooseMachine(settings: Settings, attach: Record<string, unknown>): Machine {
  return containerMachine(settings, attach) ?? thisMachine;
}
