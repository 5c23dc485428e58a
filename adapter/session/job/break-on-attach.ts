import type { Context } from '../context/context.js';

/** Whoever has set breakpoints knows where they want to stop, and does not want a stop in each host on the way there. */
export function breaksInAssembly({ settings, configuration }: Context): boolean {
  if (settings.isBreakOnAttachGiven) return settings.breakOnAttach !== 'never';
  return configuration.sources.length === 0 && configuration.functions.length === 0;
}
