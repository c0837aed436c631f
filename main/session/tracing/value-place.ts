/** Whether a line gives the expression a value, which a tracepoint on that line would come before. */
export function assignsTo(line: string, expression: string): boolean {
  const name = `(?<![\\w.>])${expression.replace(/[^\w\s]/g, '\\$&')}(?![\\w.[]|->)`;
  const assignment = '\\s*(?:[-+*/%&|^]|<<|>>)?=(?!=)';
  const patterns = [
    `${name}(?:\\s*:[^:=][^=]*)?${assignment}`,
    `${name}\\s*(?:\\+\\+|--)|(?:\\+\\+|--)\\s*${name}`,
    // A call that is given its address.
    `[(,]\\s*&${name}\\s*[,)]`,
    // A declaration with a constructor, a range-for, or Rust's `for`.
    `\\b(?!(?:return|if|while|else|match)\\b)\\w+[\\s&*>]+${name}\\s*(?:[({]|:[^:]|in\\b)`,
  ];
  return new RegExp(patterns.join('|')).test(withoutComment(line));
}

const withoutComment = (line: string) =>
  line
    .replace(/"(?:[^"\\]|\\.)*"/g, '""')
    .replace(/\/\/.*|\/\*.*?\*\//g, '')
    .trim();

const LONGEST_STATEMENT = 30;

/** The first line with any text after the statement that begins at a line. Lines count from 1. */
export function lineAfter(lines: readonly string[], start: number): number | undefined {
  const rest = lines.slice(start - 1, start + LONGEST_STATEMENT).map(withoutComment);
  const before = lines
    .slice(Math.max(0, start - LONGEST_STATEMENT), start - 1)
    .map(withoutComment)
    .findLast(Boolean);
  // What follows the one statement of a loop with no braces runs only once.
  if (/^(for|while)\b.*\)$/.test(before ?? '') && !rest[0]?.startsWith('{')) return undefined;
  const isHeader = /^(for|while|if)\b.*\)$/.test(rest[0] ?? '');
  const end = isHeader ? 0 : rest.findIndex((text) => /[;{]$/.test(text) && !/=\s*\{$/.test(text));
  const next = rest.findIndex((text, at) => at > end && text !== '' && text !== '{');
  return end < 0 || next < 0 || /^(\}\s*)?(else|case|default)\b/.test(rest[next]!)
    ? undefined
    : start + next;
}
