export type Fields = Record<string, unknown>;

/** DAP does not define what these fields contain, so they are never rewritten. */
const opaque = ['data', 'adapterData'];

/**
 * Copies a message's arguments or body, and applies `change` to every object in it at any depth. `key` is the name of
 * the field that holds the object.
 */
export function rewriteObjects<T>(value: T, change: (object: Fields, key: string) => Fields, key = ''): T {
  if (Array.isArray(value)) return value.map((element) => rewriteObjects(element, change, key)) as T;
  if (typeof value !== 'object' || value === null || opaque.includes(key)) return value;
  const fields = Object.entries(value).map(([name, field]) => [name, rewriteObjects(field, change, name)]);
  return change(Object.fromEntries(fields), key) as T;
}

export const sourceKeys = ['source', 'sources', 'location'];

/** Whether this is a DAP `Source` that names a file. */
export function isSource(object: Fields, key: string): object is Fields & { path: string } {
  return sourceKeys.includes(key) && typeof object.path === 'string';
}
