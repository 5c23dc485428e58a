import type { Notify } from '../../../protocol/reports.js';
import { platform } from '../../platform/index.js';
import { describeTarget, type Target } from '../../targets/target.js';

/** `dotnet watch` gives this to a program that it means to reload. */
const reloadPipe = 'DOTNET_WATCH_HOTRELOAD_NAMEDPIPE_NAME';

/** The runtime takes no edit while a debugger is attached, and the old code runs on with no word of it. */
export function warnOfHotReload(target: Target, notice: Notify): void {
  if (!platform.processes.environmentOf?.(target.pid)?.[reloadPipe]) return;
  notice(
    'no-hot-reload',
    `dotnet watch cannot hot-reload ${describeTarget(target)} while it is debugged, so the old code would run on. Start it with --no-hot-reload, and each edit restarts the program.`,
  );
}
