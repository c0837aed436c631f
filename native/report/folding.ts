/** One entry of a folded stack. It shows the frame at `index`. */
export interface Fold {
  index: number;
  repeat?: number;
  cycle?: number;
  omitted?: true;
}

const MIN_REPEATS = 3;
const MAX_CYCLE = 256;
/** How many of a frame's next appearances are tried as the start of the next turn. */
const MAX_CANDIDATES = 16;
const MAX_ENTRIES = 1000;
const INNERMOST_KEPT = 300;
const OUTERMOST_KEPT = 100;

/** For each position, the next one with the same id, or 0. */
function nextAppearances(ids: Int32Array): Int32Array {
  const next = new Int32Array(ids.length);
  const seenAt = new Map<number, number>();
  for (let i = ids.length - 1; i >= 0; i--) {
    next[i] = seenAt.get(ids[i]!) ?? 0;
    seenAt.set(ids[i]!, i);
  }
  return next;
}

/** The cycle that starts here and covers the most frames. */
function longestRun(ids: Int32Array, next: Int32Array, start: number) {
  let best = { cycle: 1, repeat: 1 };
  let again = next[start]!;
  for (let tried = 0; again && again - start <= MAX_CYCLE && tried < MAX_CANDIDATES; tried++) {
    const cycle = again - start;
    let end = again;
    while (end < ids.length && ids[end] === ids[end - cycle]) end++;
    const repeat = Math.floor((end - start) / cycle);
    if (repeat >= MIN_REPEATS && repeat * cycle > best.repeat * best.cycle)
      best = { cycle, repeat };
    again = next[again]!;
  }
  return best;
}

function withoutMiddle(folds: Fold[]): Fold[] {
  const startsGroup = (fold: Fold) => !fold.repeat || !!fold.cycle;
  const from = folds.findIndex((fold, i) => i >= INNERMOST_KEPT && startsGroup(fold));
  const to = folds.findLastIndex(
    (fold, i) => i <= folds.length - OUTERMOST_KEPT && startsGroup(fold),
  );
  const { index } = folds[from]!;
  const gap: Fold = { index, repeat: folds[to]!.index - index, omitted: true };
  return [...folds.slice(0, from), gap, ...folds.slice(to)];
}

/**
 * Folds each recursion, direct or mutual, that is at least `shortest` frames long. If what is left
 * is still huge, its middle goes. The repeats always add up to the number of frames.
 */
export function foldStack(ids: Int32Array, shortest: number): Fold[] {
  const next = nextAppearances(ids);
  const folds: Fold[] = [];
  for (let index = 0; index < ids.length;) {
    const { cycle, repeat } = longestRun(ids, next, index);
    if (repeat === 1 || cycle * repeat < shortest) {
      folds.push({ index: index++ });
      continue;
    }
    folds.push({ index, repeat, cycle });
    for (let i = 1; i < cycle; i++) folds.push({ index: index + i, repeat });
    index += cycle * repeat;
  }
  return folds.length > MAX_ENTRIES ? withoutMiddle(folds) : folds;
}
