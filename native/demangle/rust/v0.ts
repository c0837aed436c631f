// Rust's v0 scheme (RFC 2603). It needs no tree: each rule reads its part and returns the text.
import { Budget, Cursor, fail, isDigit, isLower, isUpper } from '../cursor';
import { decodePunycode } from './punycode';

const basicTypes = new Map(
  Object.entries({
    a: 'i8',
    b: 'bool',
    c: 'char',
    d: 'f64',
    e: 'str',
    f: 'f32',
    h: 'u8',
    i: 'isize',
    j: 'usize',
    l: 'i32',
    m: 'u32',
    n: 'i128',
    o: 'u128',
    p: '_',
    s: 'i16',
    t: 'u16',
    u: '()',
    v: '...',
    x: 'i64',
    y: 'u64',
    z: '!',
  }),
);
const specialNamespaces: Record<string, string> = { C: 'closure', S: 'shim' };
const characterEscapes: Record<number, string> = { 9: '\\t', 10: '\\n', 13: '\\r' };
const base62Digits = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';

const tuple = (items: string[]) => `(${items.join(', ')}${items.length === 1 ? ',' : ''})`;

function characterLiteral(code: number): string {
  const isPlain = code > 0x20 && code < 0x7e;
  const escape = characterEscapes[code] ?? `\\u{${code.toString(16)}}`;
  return `'${isPlain ? String.fromCharCode(code) : escape}'`;
}

class Reader extends Cursor {
  private readonly budget = new Budget();
  private boundLifetimes = 0;

  constructor(
    text: string,
    private readonly isBrief: boolean,
  ) {
    super(text);
  }

  /** In a value, generic arguments follow `::`; in a type they do not. */
  path(isValue: boolean): string {
    return this.rule(() => {
      const tag = this.take();
      switch (tag) {
        case 'C': {
          const hash = this.optionalNumber('s');
          return this.identifier() + (this.isBrief ? '' : `[${hash.toString(16)}]`);
        }
        case 'N':
          return this.nestedPath(isValue);
        case 'M':
        case 'X':
          // The module that holds the impl block, which is not shown.
          this.optionalNumber('s');
          this.path(false);
          return tag === 'M' ? `<${this.type()}>` : `<${this.type()} as ${this.path(false)}>`;
        case 'Y':
          return `<${this.type()} as ${this.path(false)}>`;
        case 'I':
          return `${this.path(isValue)}${isValue ? '::' : ''}<${this.genericArguments().join(', ')}>`;
        case 'B':
          return this.backReference(() => this.path(isValue));
        default:
          return fail();
      }
    });
  }

  private rule(read: () => string): string {
    return this.budget.charge(this.budget.descend(read));
  }

  private nestedPath(isValue: boolean): string {
    const namespace = this.take();
    const parent = this.path(isValue);
    const number = this.optionalNumber('s');
    const name = this.identifier();
    if (isLower(namespace)) return name ? `${parent}::${name}` : parent;
    if (!isUpper(namespace)) fail();
    const sort = specialNamespaces[namespace] ?? namespace;
    return `${parent}::{${sort}${name && `:${name}`}#${number}}`;
  }

  private identifier(): string {
    const isPunycode = this.eat('u');
    const length = this.eat('0') ? 0 : this.decimal();
    this.eat('_');
    const text = this.take(length);
    if (!isPunycode) return text;
    this.budget.spend(length);
    return decodePunycode(text);
  }

  /** `_` is 0, `0_` is 1, and so on in base 62. */
  private number(): bigint {
    if (this.eat('_')) return 0n;
    let value = 0n;
    for (let length = 0; !this.eat('_'); length++) {
      const digit = base62Digits.indexOf(this.take());
      if (digit < 0 || length > 11) fail();
      value = value * 62n + BigInt(digit);
    }
    return value + 1n;
  }

  private optionalNumber(tag: string): bigint {
    return this.eat(tag) ? this.number() + 1n : 0n;
  }

  private backReference<Result>(read: () => Result): Result {
    const tagPosition = this.position - 1;
    const target = Number(this.number());
    if (target >= tagPosition) fail();
    const { position } = this;
    this.position = target;
    const result = this.budget.descend(read);
    this.position = position;
    return result;
  }

  private genericArguments(): string[] {
    return this.listUntil('E', () =>
      this.rule(() => {
        if (this.eat('L')) return this.lifetime(this.number());
        return this.eat('K') ? this.constant() : this.type();
      }),
    );
  }

  /** The index counts outwards through the `for<…>` binders; 0 is an erased lifetime. */
  private lifetime(index: bigint): string {
    if (index === 0n) return "'_";
    const depth = this.boundLifetimes - Number(index);
    if (depth < 0) fail();
    return depth < 26 ? `'${String.fromCharCode(0x61 + depth)}` : `'_${depth}`;
  }

  private underBinder(read: () => string): string {
    const count = Number(this.optionalNumber('G'));
    this.budget.spend(count);
    const names = Array.from({ length: count }, () => {
      this.boundLifetimes++;
      return this.lifetime(1n);
    });
    const text = (count > 0 ? `for<${names.join(', ')}> ` : '') + read();
    this.boundLifetimes -= count;
    return text;
  }

  private type(): string {
    return this.rule(() => {
      const tag = this.take();
      switch (tag) {
        case 'R':
        case 'Q': {
          const index = this.eat('L') ? this.number() : 0n;
          const lifetime = index ? `${this.lifetime(index)} ` : '';
          return `&${lifetime}${tag === 'Q' ? 'mut ' : ''}${this.type()}`;
        }
        case 'P':
          return `*const ${this.type()}`;
        case 'O':
          return `*mut ${this.type()}`;
        case 'A':
          return `[${this.type()}; ${this.constant()}]`;
        case 'S':
          return `[${this.type()}]`;
        case 'T':
          return tuple(this.listUntil('E', () => this.type()));
        case 'F':
          return this.underBinder(() => this.signature());
        case 'D':
          return this.traitObject();
        case 'B':
          return this.backReference(() => this.type());
        default:
          if (isLower(tag)) return basicTypes.get(tag) ?? fail();
          this.position--;
          return this.path(false);
      }
    });
  }

  private signature(): string {
    const unsafe = this.eat('U') ? 'unsafe ' : '';
    const abi = this.eat('K') && (this.eat('C') ? 'C' : this.identifier().replaceAll('_', '-'));
    const parameters = this.listUntil('E', () => this.type());
    const returns = this.eat('u') ? '' : ` -> ${this.type()}`;
    return `${unsafe}${abi ? `extern "${abi}" ` : ''}fn(${parameters.join(', ')})${returns}`;
  }

  private traitObject(): string {
    const bounds = this.underBinder(() => this.listUntil('E', () => this.bound()).join(' + '));
    this.expect('L');
    const index = this.number();
    return `dyn ${bounds}${index ? ` + ${this.lifetime(index)}` : ''}`;
  }

  /** Associated types join the trait's own arguments, as in `Fn<(u8,), Output = u8>`. */
  private bound(): string {
    const { name, items } = this.trait();
    while (this.eat('p')) items.push(this.rule(() => `${this.identifier()} = ${this.type()}`));
    return items.length > 0 ? `${name}<${items.join(', ')}>` : name;
  }

  private trait(): { name: string; items: string[] } {
    if (this.eat('B')) return this.backReference(() => this.trait());
    const isGeneric = this.eat('I');
    return { name: this.path(false), items: isGeneric ? this.genericArguments() : [] };
  }

  private constant(): string {
    if (this.eat('B')) return this.backReference(() => this.constant());
    if (this.eat('p')) return '_';
    const type = basicTypes.get(this.take()) ?? fail();
    const sign = this.eat('n') ? '-' : '';
    const digits = this.takeWhile((digit) => isDigit(digit) || (digit >= 'a' && digit <= 'f'));
    this.expect('_');
    if (digits.length > 32) fail();
    const value = BigInt(`0x0${digits}`);
    const annotation = this.isBrief ? '' : `: ${type}`;
    if (type === 'bool') return value > 1n ? fail() : `${value === 1n}${annotation}`;
    if (type === 'char') return characterLiteral(Number(value)) + annotation;
    return /^[iu]/.test(type) ? `${sign}${value}${annotation}` : fail();
  }
}

export function demangleRustV0(symbol: string, isBrief: boolean): string {
  // What follows a dot is the optimiser's, as in `.llvm.123`.
  const [, body] = /^_R(\w+)(?:\.[\w$.]*)?$/.exec(symbol) ?? [];
  const reader = new Reader(body ?? fail(), isBrief);
  const path = reader.path(true);
  // The crate that made this instance, which is not shown.
  if (!reader.atEnd) reader.path(false);
  return reader.atEnd ? path : fail();
}
