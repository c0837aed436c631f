import type { BuiltFunction } from '../../native/symbols/source-code';
import type { Span } from './anchors';

/** Every line that the texts from before and after a build give for the statement in it. */
function guesses(first: number, length: number, before?: Span, after?: Span): number[] {
  const found = [before, after].flatMap((span) =>
    span?.length === length ? first + span.offset : [],
  );
  if (!before || !after) return found;
  // Edits that all lie on one side of the statement leave its distance from the other end alone.
  const isBetween = (before.length - length) * (after.length - length) <= 0;
  if (isBetween && before.offset === after.offset) found.push(first + after.offset);
  if (isBetween && before.length - before.offset === after.length - after.offset)
    found.push(first + length - (after.length - after.offset));
  return found;
}

/**
 * A statement's line in a build whose source is lost, as it was edited both before and after. The
 * build still says where its function begins and ends. Undefined unless all the signs agree.
 */
export function lineInBuild(copies: BuiltFunction[], before?: Span, after?: Span) {
  const lines = copies.flatMap(({ first, lines }) =>
    guesses(first, lines.at(-1)! - first, before, after).map((line) =>
      lines.includes(line) ? line : undefined,
    ),
  );
  return new Set(lines).size === 1 ? lines[0] : undefined;
}
