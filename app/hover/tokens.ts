export interface Token {
  text: string;
  line: number;
  column: number;
  /** The index of the bracket that it lies in, or -1. A bracket lies in the one around it. */
  within: number;
  /** For a bracket, the index of its partner. One that is never closed runs to the end. */
  partner?: number;
}

const SKIPPED = String.raw`\/\/.*|\/\*[^]*?(?:\*\/|(?![^]))|^[ \t]*#(?:.*\\\r?\n)*.*`;
const LITERAL = String.raw`R"(\w*)\([^]*?\)\1"|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^'\n]+|\\')'`;
const TOKEN = new RegExp(
  `${SKIPPED}|${LITERAL}|[\\w$]+|::|->|=>|&&|\\|\\||[=!]=|\\.\\.\\.|\\n|\\S`,
  'gm',
);

/** The code of a C, C++ or Rust source, without its comments and directives. */
export function tokensOf(source: string): Token[] {
  const tokens: Token[] = [];
  const open: number[] = [];
  let [line, lineStart] = [1, 0];
  for (const { 0: text, index } of source.matchAll(TOKEN)) {
    if (!/^(\/[/*]|\s*#|\n)/.test(text)) {
      const partner = /^[)\]}]$/.test(text) ? open.pop() : undefined;
      if (partner !== undefined) tokens[partner]!.partner = tokens.length;
      tokens.push({
        text,
        line,
        column: index - lineStart + 1,
        within: open.at(-1) ?? -1,
        partner,
      });
      if (/^[([{]$/.test(text)) open.push(tokens.length - 1);
    }
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1))
      [line, lineStart] = [line + 1, index + at + 1];
  }
  for (const index of open) tokens[index]!.partner = tokens.length;
  return tokens;
}

export const isName = (text: string) => /^[A-Za-z_$]/.test(text) && !text.includes('"');

/** Tokens, with the moves that finding a declaration takes. */
export class Code {
  constructor(readonly tokens: Token[]) {}

  text(index: number): string {
    return this.tokens[index]?.text ?? '';
  }

  within(index: number): number {
    return this.tokens[index]?.within ?? -1;
  }

  /** The closer of the bracket at an index, where -1 is the file. */
  end(opener: number): number {
    return this.tokens[opener]?.partner ?? this.tokens.length;
  }

  /** The tokens before one, nearest first, back to the start of its statement. Brackets are passed over. */
  before(index: number): number[] {
    const found: number[] = [];
    for (let at = index - 1; at > this.within(index); at--) {
      const text = this.text(at);
      // The braces of `a{1}, b` are in the statement, and those of a block end the last one.
      if (text === ';' || (text === '}' && !/^[,{]$/.test(this.text(at + 1)))) break;
      at = Math.min(at, this.tokens[at]!.partner ?? at);
      found.push(at);
    }
    return found;
  }

  /** The next token after one, in the same brackets, that matches. Otherwise, their closer. */
  next(index: number, pattern: RegExp): number {
    const end = this.end(this.within(index));
    let at = index;
    do at = Math.max(at, this.tokens[at]?.partner ?? at) + 1;
    while (at < end && !pattern.test(this.text(at)));
    return Math.min(at, end);
  }

  /** Where the statement or the body ends that follows a token, such as the `)` of a `for`. */
  endOfBody(index: number): number {
    for (let end = index; ;) {
      const at = this.next(end, /^[{;]$/);
      end = this.text(at) === '{' ? this.end(at) : at;
      const after = end < this.end(this.within(index)) ? this.text(end + 1) : '';
      // As in `Class() : first{1}, second{2} {`.
      const isInitialiser = end > at && isName(this.text(at - 1)) && /^[,{]$/.test(after);
      if (!isInitialiser && after !== 'else') return end;
    }
  }
}
