import { declaredInC, declaredInRust, type Reach, reachOf } from './declarations';
import { Code, tokensOf } from './tokens';

export interface Lines {
  first: number;
  last: number;
}

export interface Declaration extends Lines {
  /** The line of the name. `first` and `last` are those of its reach. */
  line: number;
  kind: 'local' | 'member' | 'global' | 'file';
}

export interface Meaning {
  /** The function that the name is used in. */
  function?: Lines;
  /** Absent where the file does not declare it, or not before its use. */
  declaration?: Declaration;
}

const BRACED = /(^|\/)[^./]+$|\.(rs|[ch](|c|h|pp|xx|\+\+)|[it]pp|tcc|inl|inc|ino|cuh?)$/i;
const NOT_A_FUNCTION = /^(__attribute__|alignas|decltype|__declspec)$/;

/** Which declaration a name refers to, by the braces of a C, C++ or Rust source. It needs no build. */
export class SourceNames {
  private constructor(
    private readonly code: Code,
    private readonly isRust: boolean,
  ) {}

  /** Undefined for a language whose scopes are not braces. */
  static of(path: string, source: string): SourceNames | undefined {
    if (!BRACED.test(path)) return undefined;
    return new SourceNames(new Code(tokensOf(source)), path.endsWith('.rs'));
  }

  /** The function that a place lies in, with any lambdas in it. */
  functionAt(line: number, column: number): Lines | undefined {
    return this.functionAround(this.tokenAt(line, column));
  }

  /**
   * Undefined in a comment, a string, or the name of a field in a Rust literal.
   * @param declaredOn Lines that are known to declare the name.
   */
  meaningAt(line: number, column: number, declaredOn: number[] = []): Meaning | undefined {
    const { code, isRust } = this;
    const use = this.tokenAt(line, column);
    const { text, within } = code.tokens[use] ?? {};
    if (!text || !/^[\w$]+$/.test(text)) return undefined;
    const own = this.functionAround(use);
    const labelsField = code.text(use + 1) === ':' && /^([{,]|pub)$/.test(code.text(use - 1));
    if (isRust && labelsField && code.text(within!) === '{') return undefined;
    if (!isRust && this.initialisesMember(use))
      return { function: own, declaration: own && { ...own, line, kind: 'member' } };

    const { tokens } = code;
    const namesakes = tokens.flatMap((token, at) =>
      token.text === text && !/^(\.|->|::)$/.test(code.text(at - 1)) ? at : [],
    );
    const declared = isRust ? declaredInRust : declaredInC;
    const reach = (at: number): Reach | undefined => {
      const found = declared(code, at);
      if (found || !declaredOn.includes(tokens[at]!.line)) return found;
      // A macro can declare it, and so can syntax that is not known here.
      const onLine = namesakes.filter((each) => tokens[each]!.line === tokens[at]!.line);
      const isFirst = onLine[0] === at && !onLine.some((each) => declared(code, each));
      return isFirst ? reachOf(code, at) : undefined;
    };
    for (const at of namesakes.filter((each) => each <= use).reverse()) {
      const found = reach(at);
      if (found && (at === use || (found.from <= use && use <= found.to)))
        return { function: own, declaration: this.declarationAt(at, found) };
    }
    return { function: own };
  }

  isOnLine(name: string, line: number): boolean {
    return this.code.tokens.some((token) => token.line === line && token.text === name);
  }

  private tokenAt(line: number, column: number): number {
    return this.code.tokens.findIndex(
      (token) =>
        token.line === line && token.column <= column && column < token.column + token.text.length,
    );
  }

  private lineOf(index: number): number {
    return this.code.tokens[index]?.line ?? (index < 0 ? 1 : Infinity);
  }

  /** As `size` in `Class(int size) : size(size)`. */
  private initialisesMember(use: number): boolean {
    const { code } = this;
    if (!/^[:,]$/.test(code.text(use - 1)) || !/^[({]$/.test(code.text(use + 1))) return false;
    const before = code.before(use).map((at) => code.text(at - 1) + code.text(at));
    return before.some((pair) => /^(\)|noexcept):$/.test(pair)) && !before.join().includes('?');
  }

  private declarationAt(name: number, { to }: Reach): Declaration {
    const { code } = this;
    const bracket = code.within(name);
    const header =
      code.text(bracket) === '{' ? code.before(bracket).map((at) => code.text(at)) : [];
    const isMember =
      header.some((word) => /^(struct|class|union)$/.test(word)) && !this.isBody(bracket);
    const isLocal = code.text(bracket) === '(' || this.functionAround(name);
    const isStatic = code.before(name).some((at) => code.text(at) === 'static');
    return {
      line: this.lineOf(name),
      first: this.lineOf(isMember ? bracket : name),
      last: this.lineOf(to),
      kind: isMember ? 'member' : isLocal ? 'local' : isStatic ? 'file' : 'global',
    };
  }

  private isBody(brace: number): boolean {
    const { code } = this;
    return code
      .before(brace)
      .some((at) =>
        this.isRust
          ? code.text(at) === 'fn'
          : code.text(at) === '(' && !NOT_A_FUNCTION.test(code.text(at - 1)),
      );
  }

  private functionAround(index: number): Lines | undefined {
    const { code } = this;
    let found: Lines | undefined;
    for (let at = index; at >= 0; at = code.within(at)) {
      // A parameter lies before its function's braces.
      const brace = code.text(at) === '{' ? at : code.next(at, /^[{;]$/);
      if (code.text(brace) !== '{' || !this.isBody(brace)) continue;
      const first = this.lineOf(code.before(brace).at(-1) ?? brace);
      found = { first, last: this.lineOf(code.endOfBody(brace - 1)) };
    }
    return found;
  }
}
