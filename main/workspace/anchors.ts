import { createHash } from 'node:crypto';
import { z } from 'zod';
import { changedInto } from './changed-line';
import { type OutlineLine, type Scope, outline } from './source-outline';

/** Where a statement and its function's end are, in lines from the function's name. */
const spanSchema = z.object({ offset: z.int(), length: z.int() });
export type Span = z.infer<typeof spanSchema>;

/** What it takes to find a statement again after its file has been edited. */
export const anchorSchema = z.object({
  fileHash: z.string(),
  function: z.string(),
  signature: z.string(),
  /** The code and comment of the statement and its neighbours in the function. */
  lines: z.array(z.tuple([z.string(), z.string()])),
  index: z.int().nonnegative(),
  /** How many lines of the function, and how many of those before it, have the same code. */
  copies: z.int(),
  copiesBefore: z.int(),
  /** The signatures of other functions that had the same statement, and so are not its new home. */
  twins: z.array(z.string()),
  span: spanSchema.optional(),
});
export type Anchor = z.infer<typeof anchorSchema>;

const NEIGHBOURS = 40;
/** How much of a function must be the same for it to count as renamed. */
const RENAMED_SIMILARITY = 0.6;
const CHANGED_SIMILARITY = 0.5;

export class SourceText {
  readonly hash: string;
  private outlined?: Scope[];

  constructor(
    private readonly path: string,
    readonly text: string,
  ) {
    this.hash = createHash('sha256').update(text).digest('hex').slice(0, 16);
  }

  get scopes(): Scope[] {
    return (this.outlined ??= outline(this.text, /\.ad[abs]$/.test(this.path) ? '--' : undefined));
  }
}

const holds = (scope: Scope, code: string) => scope.lines.some((line) => line.code === code);

/** A blank or comment line is anchored to the next statement, where gdb puts it too. */
export function makeAnchor(source: SourceText, lineNumber: number): Anchor | undefined {
  let found: { scope: Scope; at: number; line: OutlineLine } | undefined;
  for (const scope of source.scopes) {
    const at = scope.lines.findIndex(({ number, code }) => number >= lineNumber && code);
    const line = scope.lines[at];
    if (line && line.number < (found?.line.number ?? Infinity)) found = { scope, at, line };
  }
  if (!found) return undefined;
  const { scope, at, line } = found;
  const first = Math.max(0, at - NEIGHBOURS);
  const copies = scope.lines.filter(({ code }) => code === line.code);
  return {
    fileHash: source.hash,
    function: scope.name,
    signature: scope.signature,
    lines: scope.lines
      .slice(first, at + NEIGHBOURS + 1)
      .map(({ code, comment }) => [code, comment]),
    index: at - first,
    copies: copies.length,
    copiesBefore: copies.indexOf(line),
    twins: source.scopes
      .filter((other) => other !== scope && holds(other, line.code))
      .map(({ signature }) => signature)
      .slice(0, 200),
    span: spanOf(scope, line),
  };
}

function spanOf({ name, lines }: Scope, { number }: OutlineLine): Span | undefined {
  const ownName = name.split('::').at(-1);
  const first = ownName && lines.find(({ code }) => code.includes(`${ownName}(`))?.number;
  return first ? { offset: number - first, length: lines.at(-1)!.number - first } : undefined;
}

/** The statement's line now, or undefined if it is gone or cannot be told from another. */
export function findAnchor(source: SourceText, anchor: Anchor): number | undefined {
  const code = anchor.lines[anchor.index]?.[0] ?? '';
  let homes = source.scopes.filter(({ signature }) => signature === anchor.signature);
  if (homes.length === 0) {
    const others = source.scopes.filter(
      (scope) => holds(scope, code) && !anchor.twins.includes(scope.signature),
    );
    homes = others.filter(({ name }) => name === anchor.function);
    if (homes.length === 0)
      homes = others.filter((scope) => similarity(anchor, scope) >= RENAMED_SIMILARITY);
    // The statement changed along with its function's parameters, or is the line that has them.
    const namesakes = source.scopes.filter(({ name }) => name === anchor.function);
    if (homes.length === 0 && namesakes.length === 1 && !holds(namesakes[0]!, code))
      homes = namesakes.filter((scope) => similarity(anchor, scope) >= CHANGED_SIMILARITY);
  }
  const ranked = homes
    .map((scope) => ({ scope, score: similarity(anchor, scope) }))
    .sort((a, b) => b.score - a.score);
  const [best, second] = ranked;
  return best && best.score !== second?.score ? findInScope(anchor, best.scope.lines) : undefined;
}

function similarity({ lines }: Anchor, scope: Scope): number {
  const telling = lines.filter(([code]) => /\w/.test(code));
  const present = new Set(scope.lines.map(({ code }) => code));
  return telling.filter(([code]) => present.has(code)).length / Math.max(1, telling.length);
}

function weight([code, comment]: [string, string], line: OutlineLine): number {
  if (code !== line.code || (!code && comment !== line.comment)) return 0;
  return (/\w/.test(code) ? 3 : 1) + (comment && comment === line.comment ? 2 : 0);
}

/** `result[n]` is the weight of the best alignment of `old` with the first n of `lines`. */
function alignments(old: Anchor['lines'], lines: OutlineLine[]): Int32Array {
  let row = new Int32Array(lines.length + 1);
  for (const oldLine of old) {
    const next = new Int32Array(lines.length + 1);
    lines.forEach((line, at) => {
      next[at + 1] = Math.max(next[at]!, row[at + 1]!, row[at]! + weight(oldLine, line));
    });
    row = next;
  }
  return row;
}

function findInScope(anchor: Anchor, lines: OutlineLine[]): number | undefined {
  const target = anchor.lines[anchor.index];
  if (!target) return undefined;
  const copies = lines.flatMap(({ code }, at) => (code === target[0] ? [at] : []));
  const isTelling = /\w/.test(target[0]) && !/^(break|continue|return|else);?$/.test(target[0]);
  if (copies.length === 1 && anchor.copies === 1 && isTelling) return lines[copies[0]!]?.number;

  const before = alignments(anchor.lines.slice(0, anchor.index), lines);
  const after = alignments(
    anchor.lines.slice(anchor.index + 1).reverse(),
    [...lines].reverse(),
  ).reverse();
  const scoreAt = (at: number) => before[at]! + weight(target, lines[at]!) + after[at + 1]!;
  const best = copies.reduce((most, at) => Math.max(most, scoreAt(at)), 0);
  const bestWithout = before.reduce((most, score, at) => Math.max(most, score + after[at]!), 0);
  // If the rest lines up as well without it, it may be the very copy that was deleted.
  if (best < bestWithout || (best === bestWithout && copies.length < anchor.copies)) {
    const between = lines.filter((_, at) => before[at]! + after[at + 1]! === bestWithout);
    return findChanged(anchor, between, lines);
  }

  const neighbours = (at: number) =>
    [-2, -1, 1, 2].filter(
      (step) => anchor.lines[anchor.index + step]?.[0] === lines[at + step]?.code,
    ).length;
  const distance = (at: number) => Math.abs(copies.indexOf(at) - anchor.copiesBefore);
  const [chosen] = copies
    .filter((at) => scoreAt(at) === best)
    .sort((a, b) => neighbours(b) - neighbours(a) || distance(a) - distance(b));
  return lines[chosen ?? -1]?.number;
}

/** `between` is what now lies between the statement's neighbours. */
function findChanged(anchor: Anchor, between: OutlineLine[], lines: OutlineLine[]) {
  const [old, now] = [anchor.lines.map(([code]) => code), lines.map(({ code }) => code)];
  const count = (all: string[], code: string) => all.filter((each) => each === code).length;
  // A line that only came from elsewhere in the function is another statement.
  const added = between.filter(
    ({ code }) => /\w/.test(code) && count(now, code) > count(old, code),
  );
  const isSettled = (code: string) => code !== '' && count(now, code) >= count(old, code);
  const first = old.findLastIndex((code, at) => at < anchor.index && isSettled(code)) + 1;
  const end = old.findIndex((code, at) => at > anchor.index && isSettled(code));
  const [above, below] = [
    old.slice(first, anchor.index),
    old.slice(anchor.index + 1, end < 0 ? undefined : end),
  ].map((codes) => codes.filter((code) => code && !now.includes(code)));
  const at = changedInto(
    [...above!, old[anchor.index]!, ...below!],
    above!.length,
    added.map(({ code }) => code),
  );
  return added[at ?? -1]?.number;
}
