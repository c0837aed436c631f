import { UserError } from '../../../app/errors';
import type { Datum } from '../datum';
import type { Type } from '../types';
import { parseLiteral } from './literals';
import type { Names } from './names';
import { Scanner } from './scanner';
import { parseType } from './type-parser';

export type Expression =
  | { kind: 'literal'; datum: Datum }
  | { kind: 'name' | 'register'; name: string }
  | { kind: 'member'; owner: Expression; name: string }
  | { kind: 'index'; owner: Expression; index: Expression }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'conditional'; condition: Expression; then: Expression; otherwise: Expression }
  | { kind: 'cast'; type: Type; operand: Expression }
  | { kind: 'sizeof-type'; type: Type };

/** Loosest first. `@` is where gdb has it, between shifts and sums. */
const BINARY_LEVELS = [
  ...[['||'], ['&&'], ['|'], ['^'], ['&'], ['==', '!='], ['<', '>', '<=', '>=']],
  ...[['<<', '>>'], ['@'], ['+', '-'], ['*', '/', '%']],
];
const UNARY_OPERATORS = ['*', '&', '-', '+', '!', '~'];
const SIZEOF = new Set(['sizeof']);
const NAMED_CASTS = new Set(['static_cast', 'reinterpret_cast', 'const_cast']);
const REGISTER = /\$\w+/y;
const TUPLE_FIELD = /\d+/y;
const CHANGES_STATE = /\+\+|--|(?:<<|>>|[-+*/%&|^])?=(?!=)/y;

/** With these two limits, neither parsing nor evaluating can overflow the stack. */
const LONGEST_EXPRESSION = 2000;
const DEEPEST_NESTING = 100;

class Parser {
  private depth = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly names: Names,
  ) {}

  conditional(): Expression {
    const condition = this.binary(0);
    if (!this.scanner.accept('?')) return condition;
    const then = this.conditional();
    this.scanner.expect(':');
    return { kind: 'conditional', condition, then, otherwise: this.conditional() };
  }

  private binary(loosest: number): Expression {
    let left = this.unary();
    for (;;) {
      this.refuseChanges();
      const operator = this.scanner.peekPunctuator() ?? '';
      const level = BINARY_LEVELS.findIndex((operators) => operators.includes(operator));
      if (level < loosest) return left;
      this.scanner.expect(operator);
      left = { kind: 'binary', operator, left, right: this.binary(level + 1) };
    }
  }

  private unary(): Expression {
    if (++this.depth > DEEPEST_NESTING) {
      throw new UserError('The expression nests too deeply. Split it into shorter ones.');
    }
    const expression = this.prefixed();
    this.depth--;
    return expression;
  }

  private prefixed(): Expression {
    const { scanner } = this;
    this.refuseChanges();
    const operator = UNARY_OPERATORS.find((punctuator) => scanner.accept(punctuator));
    if (operator) return { kind: 'unary', operator, operand: this.unary() };
    const isSizeof = scanner.keyword(SIZEOF) !== undefined;
    const type = this.typeInParentheses();
    if (type)
      return isSizeof
        ? { kind: 'sizeof-type', type }
        : { kind: 'cast', type, operand: this.unary() };
    return isSizeof
      ? { kind: 'unary', operator: 'sizeof', operand: this.unary() }
      : this.suffixed();
  }

  private typeInParentheses(): Type | undefined {
    const { scanner } = this;
    const start = scanner.position;
    const type = scanner.accept('(') ? parseType(scanner, this.names) : undefined;
    if (type) scanner.expect(')');
    else scanner.position = start;
    return type;
  }

  private suffixed(): Expression {
    const { scanner } = this;
    for (let owner = this.primary(); ;) {
      if (scanner.accept('.') || scanner.accept('->')) {
        const field = scanner.match(TUPLE_FIELD);
        const name = field ? `__${field}` : scanner.qualifiedName(() => true);
        if (name === undefined) throw scanner.expected('the name of a member');
        owner = { kind: 'member', owner, name };
      } else if (scanner.accept('[')) {
        owner = { kind: 'index', owner, index: this.conditional() };
        scanner.expect(']');
      } else if (scanner.peekPunctuator() === '(') {
        throw new UserError(
          'The native engine cannot call functions. Read the data members instead.',
        );
      } else {
        return owner;
      }
    }
  }

  private primary(): Expression {
    const { scanner, names } = this;
    if (scanner.peekPunctuator() === '(') return this.parenthesised();
    const datum = parseLiteral(scanner, names.target);
    if (datum) return { kind: 'literal', datum };
    const register = scanner.match(REGISTER);
    if (register) return { kind: 'register', name: register.slice(1) };
    if (scanner.keyword(NAMED_CASTS)) {
      scanner.expect('<');
      const type = parseType(scanner, names);
      if (!type) throw scanner.expected('a type');
      scanner.expect('>');
      return { kind: 'cast', type, operand: this.parenthesised() };
    }
    const name = scanner.qualifiedName((start) => names.value(start) !== undefined);
    if (name === undefined) throw scanner.expected('a name or a number');
    return { kind: 'name', name };
  }

  private parenthesised(): Expression {
    this.scanner.expect('(');
    const inner = this.conditional();
    this.scanner.expect(')');
    return inner;
  }

  private refuseChanges(): void {
    const operator = this.scanner.match(CHANGES_STATE);
    if (operator)
      throw new UserError(`The native engine only reads the program. Remove "${operator}".`);
  }
}

/** Names are needed already, since `(a) * b` is a cast or a product by what `a` is. */
export function parseExpression(text: string, names: Names): Expression {
  if (text.length > LONGEST_EXPRESSION) {
    throw new UserError(`The expression has over ${LONGEST_EXPRESSION} characters. Shorten it.`);
  }
  const scanner = new Scanner(text);
  const expression = new Parser(scanner, names).conditional();
  if (!scanner.atEnd) throw scanner.expected('an operator');
  return expression;
}
