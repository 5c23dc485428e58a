// Copies the helper into a container and starts it, trying several ways because images differ in what they allow.
import path from 'node:path';
import { ProxyError } from '../../protocol/errors.js';
import type { Details } from './details.js';
import { Helper, type State } from './helper.js';
import { homeName, hookInHome, payloadFor } from './payload.js';

const oldestRuntime = 8;

/** `copied` is the helper's folder, if the helper was copied in before the container started. */
export async function startHelper(
  container: Details,
  copied: string | undefined,
  onState: (state: State) => void,
): Promise<Helper> {
  let complaint = '';
  const tryIn = async (folder: string, dotnet: string): Promise<Helper | undefined> => {
    const helper = new Helper({ container, dotnet, folder }, onState);
    if (await helper.started) return helper;
    await helper.close();
    complaint = helper.complaint.trim();
    return undefined;
  };
  const ready = copied && (await tryIn(copied, dotnetCandidates(container)[0]!));
  if (ready) return ready;

  // Only the helper can remove our files, so copy nothing until we have found a `dotnet` that can run it.
  const dotnet = await findDotnet(container);
  const second = copied && (await tryIn(copied, dotnet));
  if (second) return second;
  for (const [place, copy] of copyCommands(container)) {
    const { archive, folder } = await payloadFor(container);
    const outcome = await container.engine.run(copy, { input: archive });
    if (outcome.hasFailed) complaint ||= outcome.complaint;
    const helper = !outcome.hasFailed && (await tryIn(path.posix.join(place, folder), dotnet));
    if (helper) return helper;
  }
  const what = `Cannot copy the debugger into the container ${container.name} and run it there: ${JSON.stringify(complaint)}.`;
  throw new ProxyError('attach-failed', `${what} If its files are read-only, give it a volume, such as --volume /tmp.`);
}

/** Returns the parent of our `.attach-proxy` folder, if the container was created with our startup hook. */
export function placeOfHook({ variables }: Details): string | undefined {
  const ending = `${homeName}/${hookInHome}`;
  const hook = variables.DOTNET_STARTUP_HOOKS?.split(':').find(
    (each) => each.startsWith('/') && each.endsWith(`/${ending}`),
  );
  return hook?.slice(0, -ending.length);
}

/**
 * Lists the ways to copy files in. Each has a folder, and a command that unpacks a tar archive from standard input into
 * that folder. A folder that is mounted from the host is never used, because other containers may share it.
 */
function copyCommands(container: Details): [place: string, copy: string[]][] {
  const { id, variables, volumes, hostFolders } = container;
  const first = placeOfHook(container) ?? path.posix.resolve('/', variables.TMPDIR || '/tmp');
  const byEngine = (place: string): [string, string[]] => [place, ['cp', '-', `${id}:${place}`]];
  // `docker cp` cannot copy into a tmpfs or a read-only root, so the container's own `tar` is tried too.
  const byTar = ['exec', '--interactive', id, 'tar', '-xpf', '-', '-C', first];
  const others = [...volumes, '/'].filter((place) => place !== first).map(byEngine);
  const isOnHost = hostFolders.some((folder) => path.posix.join(first, '/').startsWith(path.posix.join(folder, '/')));
  return isOnHost ? others : [byEngine(first), [first, byTar], ...others];
}

async function findDotnet(container: Details): Promise<string> {
  const { engine, id, name } = container;
  const complaints = [];
  for (const dotnet of dotnetCandidates(container)) {
    const { hasFailed, output, complaint } = await engine.run(['exec', id, dotnet, '--list-runtimes']);
    const versions = [...output.matchAll(/^Microsoft\.NETCore\.App (\d+)/gm)].map(([, major]) => Number(major));
    if (versions.some((major) => major >= oldestRuntime)) return dotnet;
    complaints.push(complaint);
    if (hasFailed) continue;
    const message = `The container ${name} has no .NET runtime of version ${oldestRuntime} or later, which the debugger runs on. Add one to its image.`;
    throw new ProxyError('debugger-missing', message);
  }
  if (!/not found|no such file/i.test(complaints[0]!)) {
    const message = `Cannot run dotnet in the container ${name}: ${JSON.stringify(complaints[0])}. Check that "${engine.name} exec ${name} dotnet --info" works.`;
    throw new ProxyError('attach-failed', message);
  }
  const message = `The container ${name} has no dotnet command, which the debugger runs on. If its program is self-contained, build the image from mcr.microsoft.com/dotnet/runtime instead of runtime-deps while you debug.`;
  throw new ProxyError('debugger-missing', message);
}

function dotnetCandidates({ entryPoint, variables }: Details): string[] {
  const inRoot = path.posix.resolve('/', variables.DOTNET_ROOT || '/usr/share/dotnet', 'dotnet');
  return [...new Set([/^\/(.*\/)?dotnet$/.test(entryPoint) ? entryPoint : 'dotnet', inRoot])];
}
