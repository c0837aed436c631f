import { readFileSync, statSync } from 'node:fs';

const LARGEST_SOURCE = 8 << 20;
const LONGEST_STATEMENT = 12;
/** Macros only: `assert_chip_select(…)` and `CS_DEASSERT(…)` are not assertions. */
const MACRO = /\b(assert(?:_param)?|configASSERT\w*|(?:[A-Z\d]*_)*ASSERT)\s*\(/g;
const COMMENT_OR_LITERAL = /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
const ENDLESS_LOOP = /\bfor\s*\(\s*;\s*;\s*\)|\bwhile\s*\(\s*(1|true|pdTRUE)\w?\s*\)/;

export interface SourceAssertion {
  macro: string;
  expression: string;
  line: number;
  /** The statement before it or after it is a `for (;;)`, which may have been given its line. */
  isByLoop: boolean;
}

const blank = (text: string) => text.replace(/[^\n]/g, ' ');

/** The assertion that takes up a line of C, or a part of it. */
export function assertionIn(source: string, line: number): SourceAssertion | undefined {
  const text = source.replace(COMMENT_OR_LITERAL, (each) => (each[0] === '/' ? blank(each) : each));
  const first = Math.max(0, line - LONGEST_STATEMENT);
  const nearby = text
    .split('\n')
    .slice(first, line + LONGEST_STATEMENT)
    .join('\n');
  const code = nearby.replace(COMMENT_OR_LITERAL, blank);
  const lineAt = (offset: number) => first + code.slice(0, offset).split('\n').length;
  const found = [...code.matchAll(MACRO)].flatMap(({ 0: opening, 1: macro = '', index }) => {
    const start = index + opening.length;
    let end = start;
    for (let depth = 1; end < code.length; end++) {
      depth += code[end] === '(' ? 1 : code[end] === ')' ? -1 : 0;
      if (depth === 0) break;
    }
    if (end === code.length || lineAt(index) > line || lineAt(end) < line) return [];
    const before = code
      .slice(0, index)
      .trimEnd()
      .replace(/\s*\{$/, '')
      .split('\n')
      .at(-1)!;
    const after = code
      .slice(end + 1)
      .replace(/^[\s;}]*/, '')
      .split('\n', 1)[0]!;
    const expression = nearby.slice(start, end).replace(/\s+/g, ' ').trim();
    const isByLoop = ENDLESS_LOOP.test(before + after);
    return { macro, expression, line: lineAt(index), isByLoop };
  });
  // Of two on one line, either may have failed.
  const expression = found.map((each) => each.expression).join(', or ');
  return found[0] && { ...found[0], expression };
}

/** Undefined if the file is gone, or is no ordinary source file. */
export function readSource(path: string): { text: string; modified: number } | undefined {
  try {
    const status = statSync(path);
    if (!status.isFile() || status.size > LARGEST_SOURCE) return undefined;
    return { text: readFileSync(path, 'utf8'), modified: status.mtimeMs };
  } catch {
    return undefined;
  }
}
