import { ProxyError } from '../../protocol/errors.js';
import { installNetcoredbg } from '../debuggers/install/install.js';
import { pinnedRelease } from '../debuggers/install/releases.js';
import { findNetcoredbg } from '../debuggers/netcoredbg.js';
import { canRedraw, print, setStatus } from '../terminal/screen.js';
import { oneLine } from '../terminal/text.js';

export async function install(what: string | undefined, flags: { from?: string }, signal: AbortSignal): Promise<void> {
  if (what !== 'netcoredbg') {
    const given = what === undefined ? 'nothing' : JSON.stringify(what);
    throw new ProxyError('usage', `install must be followed by netcoredbg, but got ${given}.`);
  }
  const pinned = pinnedRelease();
  const release = { ...pinned, source: flags.from ?? pinned.source };
  print(oneLine(`Getting netcoredbg ${release.version} from ${release.source}`), process.stderr);

  const isLive = canRedraw(process.stderr);
  const onProgress = progress(isLive);
  try {
    const executable = await installNetcoredbg(release, { onProgress, signal });
    print(oneLine(`Installed ${executable}`));
    const used = findNetcoredbg();
    if (used !== executable)
      print(oneLine(`${used} is on PATH, and is used instead. To use the new one, give its path as --debugger.`));
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    if (isLive) setStatus();
  }
}

/** Shows the progress as one updating line on a terminal, and otherwise as a new line for each megabyte. */
function progress(isLive: boolean): (bytes: number, total: number | undefined) => void {
  const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);
  let logged = 0;
  return (bytes, total) => {
    const text = `${megabytes(bytes)}${total ? ` of ${megabytes(total)}` : ''} MB`;
    if (isLive) return setStatus(text);
    if (bytes - logged < 1e6 && bytes !== total) return;
    logged = bytes;
    print(text, process.stderr);
  };
}
