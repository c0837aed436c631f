const LEAST_LIKENESS = 0.5;
/** How much more alike one line must be than the next, to be told from it. */
const CLEAR_LEAD = 0.05;

function pairsOf(code: string): string[] {
  return Array.from({ length: code.length - 1 }, (_, at) => code.slice(at, at + 2));
}

/** The share of pairs of characters that two lines have in common. */
function sharedPairs(a: string, b: string): number {
  const [ours, theirs] = [pairsOf(a.slice(0, 400)), pairsOf(b.slice(0, 400))];
  const total = ours.length + theirs.length;
  const shared = ours.filter((pair) => {
    const at = theirs.indexOf(pair);
    return at >= 0 && theirs.splice(at, 1);
  });
  return total && (2 * shared.length) / total;
}

/** Another number changes a statement less than another name or operator does. */
function likeness(a: string, b: string): number {
  const shapeOf = (code: string) => code.replace(/\b\d[\w.]*/g, '0');
  return (sharedPairs(a, b) + sharedPairs(shapeOf(a), shapeOf(b))) / 2;
}

/**
 * Of the lines that replaced `before` between the same neighbours, the one that `before[index]`
 * became. One line for one is the same statement, whatever it says now.
 */
export function changedInto(before: string[], index: number, after: string[]): number | undefined {
  if (before.length === 1 && after.length === 1) return 0;
  const scores = after.map((code) => likeness(before[index]!, code));
  const best = Math.max(...scores);
  const leaders = scores.flatMap((score, at) => (score > best - CLEAR_LEAD ? [at] : []));
  if (best < LEAST_LIKENESS) return undefined;
  if (before.length === after.length && leaders.includes(index)) return index;
  const [only, rival] = leaders;
  if (only === undefined || rival !== undefined) return undefined;
  const isAnothers = before.some(
    (code, at) => at !== index && likeness(code, after[only]!) > best - CLEAR_LEAD,
  );
  return isAnothers ? undefined : only;
}
