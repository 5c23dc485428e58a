const comparisons: Record<string, (hits: number, count: number) => boolean> = {
  '': (hits, count) => hits === count,
  '=': (hits, count) => hits === count,
  '==': (hits, count) => hits === count,
  '!=': (hits, count) => hits !== count,
  '>': (hits, count) => hits > count,
  '>=': (hits, count) => hits >= count,
  '<': (hits, count) => hits < count,
  '<=': (hits, count) => hits <= count,
  '%': (hits, count) => hits % count === 0,
};

/** Returns a function that tests the number of hits so far, or undefined if the text is not a valid hit condition. */
export function parseHitCondition(text: string | undefined): ((hits: number) => boolean) | undefined {
  if (!text?.trim()) return () => true;
  const [, operator = '?', count] = /^([=!<>%]*)\s*(\d+)$/.exec(text.trim()) ?? [];
  if (operator === '%' && Number(count) === 0) return undefined;
  const compare = comparisons[operator];
  return compare && ((hits) => compare(hits, Number(count)));
}
