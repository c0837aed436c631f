import type { Variable } from '../../app/model/variables';

const LINES_ABOVE = 60;
const LONGEST_VALUE = 44;
const indentOf = (line: string) => line.search(/\S/);

function codeOf(line: string): string {
  return line.replace(/"(?:[^"\\]|\\.)*"|\/\/.*|\/\*.*?(\*\/|$)/g, (skipped) =>
    ' '.repeat(skipped.length),
  );
}

/** Where a line declares another variable of this name, the first line past its block. Otherwise 0. */
function endOfNamesake(
  lineAt: (line: number) => string,
  line: number,
  current: number,
  { name, line: own }: Variable,
): number {
  const code = codeOf(lineAt(line));
  const declares = new RegExp(
    `(^\\s*|for ?\\()(?!return|else)\\w[\\w:<>, ]*[ *&]${name}\\s*[=;:({[]`,
  );
  if (own === undefined || !declares.test(code)) return 0;
  const inside = indentOf(code) + (/^\s*for\b/.test(code) ? 1 : 0);
  for (let end = line + 1; end <= current; end++) {
    const indent = indentOf(codeOf(lineAt(end)));
    if (indent >= 0 && indent < inside) return end;
  }
  return 0;
}

/**
 * The values to show at the ends of lines: each variable once, where the function last named it.
 * `lineAt` counts from 1.
 */
export function inlineValues(
  lineAt: (line: number) => string,
  current: number,
  functionName: string,
  variables: Variable[],
): Map<number, string> {
  const ownName = /[\w~]+$/.exec(functionName.replace(/[<(].*/, ''))?.[0];
  const waiting = new Map(
    variables
      .filter(({ shadowed, problem }) => !shadowed && !problem)
      .map((variable) => [variable.name, variable]),
  );
  const mentions = new Map<Variable, number[]>();
  const indent = indentOf(lineAt(current));

  for (let line = current; line >= Math.max(1, current - LINES_ABOVE); line--) {
    const code = codeOf(lineAt(line));
    for (const [name] of code.matchAll(/(?<!\.|->|::|\w)[A-Za-z_]\w*/g)) {
      const variable = waiting.get(name);
      // Above its declaration, the name is some other variable's.
      if (!variable || (line < (variable.line ?? 0) && variable.line! <= current)) continue;
      const known = [...(mentions.get(variable) ?? []), line];
      const end = line === variable.line ? 0 : endOfNamesake(lineAt, line, current, variable);
      mentions.set(
        variable,
        known.filter((each) => each >= end),
      );
    }
    const isHeader =
      !!ownName &&
      indentOf(code) < Math.max(indent, 1) &&
      new RegExp(`\\b${ownName}\\s*[(<]`).test(code);
    if (isHeader || (line < current && /^[\w}].*[^:]\s*$|^\}/.test(code) && indent > 0)) break;
  }

  const byLine = new Map<number, string>();
  for (const [{ name, value, argument }, lines] of mentions) {
    // First named on the line that is about to run, it holds nothing yet.
    if (
      lines.length === 0 ||
      name === 'this' ||
      (!argument && lines.every((line) => line === current))
    )
      continue;
    const text = `${name} = ${value.length > LONGEST_VALUE ? `${value.slice(0, LONGEST_VALUE)}…` : value}`;
    byLine.set(lines[0]!, byLine.has(lines[0]!) ? `${byLine.get(lines[0]!)}, ${text}` : text);
  }
  return byLine;
}

/** The variable or member under a column, with what it is reached through: `a.b[i]->c`. */
export function expressionAt(
  line: string,
  column: number,
): { expression: string; start: number; end: number } | undefined {
  const chains = codeOf(line).matchAll(
    /(?<![\w$])[A-Za-z_]\w*(?:(?:\.|->|::)[A-Za-z_]\w*|\[[\w .+*/-]*\])*/g,
  );
  for (const { 0: chain, index: start } of chains) {
    const offset = column - 1 - start;
    if (offset < 0 || offset >= chain.length) continue;
    const open = chain.lastIndexOf('[', offset - 1);
    if (open > chain.lastIndexOf(']', offset) && offset > open) {
      const inner = expressionAt(chain.slice(open + 1), offset - open);
      return (
        inner && {
          ...inner,
          start: inner.start + start + open + 1,
          end: inner.end + start + open + 1,
        }
      );
    }
    const length = offset + Math.max(1, /^\w*/.exec(chain.slice(offset))![0].length);
    const expression = chain.slice(0, length);
    // After a call, as in f().x, the name alone would be some other variable.
    const isPartial = /(\.|->)\s*$/.test(line.slice(0, start));
    return /[\w\]]$/.test(expression) && !isPartial
      ? { expression, start: start + 1, end: start + 1 + length }
      : undefined;
  }
  return undefined;
}
