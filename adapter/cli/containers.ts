import { findEngines } from '../containers/engine.js';
import { listContainers } from '../containers/list.js';
import { print } from '../terminal/screen.js';
import { jsonLine, oneLine, table } from '../terminal/text.js';

export async function containers({
  json,
  containerEngine,
}: {
  json?: boolean;
  containerEngine?: string;
}): Promise<void> {
  const rows = await listContainers(findEngines(containerEngine, [], { cwd: process.cwd() }));
  const cells = rows.map(({ name, image, status, engine }) => [name, image, status, engine].map(oneLine));
  if (json) for (const row of rows) print(jsonLine(row));
  else if (rows.length === 0) print('No running container was found.');
  else print(table([['NAME', 'IMAGE', 'STATUS', 'ENGINE'], ...cells]).join('\n'));
}
