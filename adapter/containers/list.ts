import type { Engine } from './engine.js';

export interface ListedContainer {
  name: string;
  image: string;
  /** As the engine words it, such as `Up 3 minutes`. */
  status: string;
  engine: string;
}

/** Lists the running containers. An engine that does not answer is skipped. */
export async function listContainers(engines: Engine[]): Promise<ListedContainer[]> {
  const lists = engines.map(async (engine) => {
    const { output } = await engine.run(['ps', '--format', '{{.Names}}|{{.Image}}|{{.Status}}']);
    return [...output.matchAll(/^([\w.-]+).*?\|(.*)\|(.*)$/gm)].map(([, name = '', image = '', status = '']) => ({
      name,
      image,
      status,
      engine: engine.name,
    }));
  });
  // `docker` may be an alias of `podman`, in which case each container is listed twice.
  const all = (await Promise.all(lists)).flat();
  return all.filter(
    (each, index) => index === all.findIndex(({ name, image }) => name === each.name && image === each.image),
  );
}
