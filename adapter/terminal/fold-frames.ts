/** A frame with its index in the stack, or the text that stands for a run of hidden frames. */
export type Row<Frame> = { frame: Frame; index: number } | { folded: string };

const shortestRun = 2;
const mostRepeats = 10;

/**
 * Folds each run of frames without source into one row. The innermost frame is always shown, as is the `chosen` one.
 * A stack that has no source at all is shown whole, since its names are all that there is to see.
 * Given `describe`, the frames of a deep recursion are folded too.
 */
export function foldFrames<Frame>(
  frames: Frame[],
  hasSource: (frame: Frame) => boolean,
  chosen = 0,
  describe?: (frame: Frame) => string,
): Row<Frame>[] {
  const hasAnySource = frames.some(hasSource);
  const counts = new Map<string, number>();
  const folded: Row<Frame>[] = [];
  let run: (Row<Frame> & { isRepeat: boolean })[] = [];
  const endRun = (): void => {
    const what = run.some(({ isRepeat }) => isRepeat) ? 'like those above' : 'without source';
    const rows = run.map(({ isRepeat, ...row }) => row);
    folded.push(...(run.length < shortestRun ? rows : [{ folded: `… ${run.length} frames ${what}` }]));
    run = [];
  };
  for (const [index, frame] of frames.entries()) {
    const isListed = !hasAnySource || hasSource(frame);
    const text = isListed ? describe?.(frame) : undefined;
    const isRepeat = text !== undefined && counts.set(text, (counts.get(text) ?? 0) + 1).get(text)! > mostRepeats;
    if (index === 0 || index === chosen || (isListed && !isRepeat)) {
      endRun();
      folded.push({ frame, index });
    } else {
      run.push({ frame, index, isRepeat });
    }
  }
  endRun();
  return folded;
}
