import { UserError } from '../../../app/errors';

const SPACE = /\s*/y;
const PUNCTUATOR = /->|::|<<|>>|<=|>=|==|!=|&&|\|\||\+\+|--|[^\s\w]/y;
const IDENTIFIER = /[\p{L}_][\p{L}\p{N}_$]*/uy;
/** Quotes hold any name, as in gdb. One character in quotes is a literal instead. */
const QUOTED_NAME = /'[^'\\][^']+'/uy;
const TEMPLATE_TEXT = /[\w\s:,*&<>()[\]-]/;
const AFTER_TEMPLATE = /\s*(::|[)*&]|$)/y;

/** Cuts an expression into tokens as the parser asks, since C++'s depend on their context. */
export class Scanner {
  position = 0;

  constructor(private readonly text: string) {}

  get atEnd(): boolean {
    this.skipSpace();
    return this.position >= this.text.length;
  }

  /** Consumes the next token if it matches the sticky pattern. */
  match(pattern: RegExp): string | undefined {
    const token = this.peek(pattern);
    if (token !== undefined) this.position += token.length;
    return token;
  }

  peekPunctuator(): string | undefined {
    return this.peek(PUNCTUATOR);
  }

  accept(punctuator: string): boolean {
    return this.peekPunctuator() === punctuator && this.match(PUNCTUATOR) !== undefined;
  }

  expect(punctuator: string): void {
    if (!this.accept(punctuator)) throw this.expected(`"${punctuator}"`);
  }

  /** Consumes the next word if it is one of those given. */
  keyword(words: ReadonlySet<string>): string | undefined {
    return words.has(this.peek(IDENTIFIER) ?? '') ? this.match(IDENTIFIER) : undefined;
  }

  identifier(): string | undefined {
    return this.match(IDENTIFIER) ?? this.match(QUOTED_NAME)?.slice(1, -1);
  }

  /** Reads `a::b<c>::d`. `isVariable` tells a comparison from a template's arguments. */
  qualifiedName(isVariable: (name: string) => boolean): string | undefined {
    let name = this.accept('::') ? '::' : '';
    for (;;) {
      const part = this.identifier();
      if (part === undefined && name) throw this.expected('a name');
      if (part === undefined) return undefined;
      name += part;
      const end = this.endOfTemplateArguments();
      if (end !== undefined && !isVariable(name)) {
        name += this.text.slice(this.position, end);
        this.position = end;
      }
      if (!this.accept('::')) return name;
      name += '::';
    }
  }

  expected(what: string): UserError {
    const place = this.atEnd
      ? 'at the end'
      : `before "${this.text.slice(this.position, this.position + 20)}"`;
    return new UserError(`Expected ${what} ${place}. Check the expression.`);
  }

  private endOfTemplateArguments(): number | undefined {
    const { text } = this;
    if (this.peekPunctuator() !== '<') return undefined;
    let depth = 0;
    for (let at = this.position; TEMPLATE_TEXT.test(text.charAt(at)); at++) {
      if (text[at] === '<') depth++;
      if (text[at] === '>' && --depth === 0) {
        AFTER_TEMPLATE.lastIndex = at + 1;
        return AFTER_TEMPLATE.test(text) ? at + 1 : undefined;
      }
    }
    return undefined;
  }

  private peek(pattern: RegExp): string | undefined {
    this.skipSpace();
    pattern.lastIndex = this.position;
    return pattern.exec(this.text)?.[0];
  }

  private skipSpace(): void {
    SPACE.lastIndex = this.position;
    this.position += SPACE.exec(this.text)?.[0].length ?? 0;
  }
}
