import { fail, isDigit, isLower } from '../cursor';
import { binaryOperators, integerSuffixes, namedCasts, prefixOperators } from './codes';
import { parseInnerEncoding } from './parse-encoding';
import { parseScopes, parseUnqualifiedName } from './parse-name';
import {
  parseQualifiers,
  parseTemplateArguments,
  parseTemplateParameter,
  parseType,
  withOptionalArguments,
} from './parse-type';
import type { Parser } from './parser';
import { identifier, list, type Node, operand, phrase } from './tree';

export function parseExpression(parser: Parser): Node {
  return parser.budget.descend(() => {
    if (parser.peek() === 'L') return parseLiteral(parser);
    if (parser.peek() === 'T') return parseTemplateParameter(parser);
    if (isDigit(parser.peek()) || ['on', 'dn'].includes(parser.peekPair())) {
      return parseMemberName(parser);
    }
    if (parser.eat('u')) {
      return phrase(parser.sourceName(), '(', list(parseTemplateArguments(parser)), ')');
    }
    const code = parser.take(2);
    return parseOperation(parser, code) ?? parseSpecialForm(parser, code);
  });
}

const parseOperand = (parser: Parser) => operand(parseExpression(parser));
const parseList = (parser: Parser, terminator = 'E') =>
  list(parser.listUntil(terminator, () => parseExpression(parser)));

export function parseLiteral(parser: Parser): Node {
  parser.expect('L');
  if (parser.eat('_Z') || parser.eat('Z')) {
    const encoding = parseInnerEncoding(parser);
    parser.expect('E');
    return encoding;
  }
  const typeCode = parser.peek();
  const type = parseType(parser);
  const sign = parser.eat('n') ? '-' : '';
  const digits = parser.takeWhile((character) => character !== 'E');
  parser.expect('E');
  if (digits === '') return type;
  const suffix = integerSuffixes.get(typeCode);
  if (suffix !== undefined) return phrase(sign + digits + suffix);
  if (typeCode === 'b' && /^[01]$/.test(sign + digits)) return phrase(`${digits === '1'}`);
  // A floating-point number is given by its bytes, in hexadecimal.
  return phrase('(', type, ')', sign, 'fdeg'.includes(typeCode) ? `[${digits}]` : digits);
}

function parseOperation(parser: Parser, code: string): Node | undefined {
  const binary = binaryOperators.get(code);
  if (binary) {
    const operation = phrase(parseOperand(parser), binary, parseOperand(parser));
    // A bare `>` would seem to close the template's arguments.
    return binary === '>' ? operand(operation) : operation;
  }
  const cast = namedCasts.get(code);
  if (cast) return phrase(`${cast}<`, parseType(parser), '>(', parseExpression(parser), ')');
  const prefix = prefixOperators.get(code);
  if (!prefix) return undefined;
  if ((code === 'pp' || code === 'mm') && !parser.eat('_')) {
    return phrase(parseOperand(parser), prefix);
  }
  const value = parseExpression(parser);
  const isPlainMemberAddress =
    code === 'ad' &&
    value.kind === 'encoding' &&
    value.name.kind === 'scoped' &&
    !value.type.suffix.some(Boolean);
  return phrase(prefix, operand(isPlainMemberAddress ? value.name : value));
}

function parseSpecialForm(parser: Parser, code: string): Node {
  switch (code) {
    case 'sr':
      return parseDependentName(parser);
    case 'gs':
      return phrase('::', parseExpression(parser));
    case 'fp':
      return parseFunctionParameter(parser);
    case 'fL':
      if (!isDigit(parser.peek())) return parseFold(parser, code);
      parser.decimal();
      parser.expect('p');
      return parseFunctionParameter(parser);
    case 'fl':
    case 'fr':
    case 'fR':
      return parseFold(parser, code);
    case 'sp':
      return { kind: 'expansion', pattern: parseExpression(parser) };
    case 'sZ':
      return { kind: 'packSize', items: [{ kind: 'expansion', pattern: parseExpression(parser) }] };
    case 'sP':
      return { kind: 'packSize', items: parseTemplateArguments(parser) };
    case 'cl': {
      const callee = parseExpression(parser);
      const name = callee.kind === 'encoding' ? calleeName(callee) : callee;
      return phrase(operand(name), '(', parseList(parser), ')');
    }
    case 'cv': {
      const type = parseType(parser);
      const value = parser.eat('_') ? parseList(parser) : parseExpression(parser);
      return phrase('(', type, ')', operand(value));
    }
    case 'il':
    case 'tl': {
      const type = code === 'tl' ? parseType(parser) : '';
      return { kind: 'phrase', pieces: [type, '{', parseList(parser), '}'], isPrimary: true };
    }
    case 'di':
      return parseDesignated(parser, phrase('.', parser.sourceName()));
    case 'dx':
      return parseDesignated(parser, phrase('[', parseExpression(parser), ']'));
    case 'dX': {
      const range = phrase('[', parseExpression(parser), ' ... ', parseExpression(parser), ']');
      return parseDesignated(parser, range);
    }
    case 'dt':
    case 'pt':
      return phrase(parseOperand(parser), code === 'dt' ? '.' : '->', parseOperand(parser));
    case 'ix':
      return phrase(parseOperand(parser), '[', parseExpression(parser), ']');
    case 'qu':
      return phrase(parseOperand(parser), '?', parseOperand(parser), ' : ', parseOperand(parser));
    case 'nw':
    case 'na':
      return parseNew(parser);
    case 'st':
      return phrase('sizeof (', parseType(parser), ')');
    case 'at':
      return phrase('alignof (', parseType(parser), ')');
    case 'ti':
      return phrase('typeid (', parseType(parser), ')');
    case 'te':
      return phrase('typeid (', parseExpression(parser), ')');
    case 'nx':
      return phrase('noexcept(', parseExpression(parser), ')');
    case 'tr':
      return phrase('throw');
    default:
      return fail();
  }
}

function calleeName({ name, type }: Extract<Node, { kind: 'encoding' }>): Node {
  return type.suffix.some(Boolean) ? phrase(name, ...type.suffix) : name;
}

function parseFunctionParameter(parser: Parser): Node {
  if (parser.eat('T')) return identifier('this');
  parseQualifiers(parser);
  return identifier(`{parm#${parser.index() + 1}}`);
}

function parseMemberName(parser: Parser, scope?: Node): Node {
  if (!parser.eat('dn')) return withOptionalArguments(parser, parseUnqualifiedName(parser, scope));
  const type = isDigit(parser.peek()) ? parseMemberName(parser) : parseType(parser);
  return scope ? phrase(scope, '::~', type) : phrase('~', type);
}

function parseDependentName(parser: Parser): Node {
  const next = parser.peek();
  const isAmbiguous = isDigit(next) || isLower(next) || next === 'L';
  if (!isAmbiguous || parser.dialect.hasUnterminatedScopes) {
    return parseMemberName(parser, parseType(parser));
  }
  parser.sawAmbiguousScope = true;
  return parseMemberName(parser, parseScopes(parser, false));
}

function parseFold(parser: Parser, code: string): Node {
  const symbol = binaryOperators.get(parser.take(2)) ?? fail();
  const first = parseOperand(parser);
  if (code === 'fl') return { kind: 'fold', body: phrase('(...', symbol, first, ')') };
  const rest = code === 'fr' ? '' : phrase(symbol, parseOperand(parser));
  return { kind: 'fold', body: phrase('(', first, symbol, '...', rest, ')') };
}

function parseDesignated(parser: Parser, designator: Node): Node {
  if (/^d[ixX]$/.test(parser.peekPair())) return phrase(designator, parseExpression(parser));
  return phrase(designator, '=', parseOperand(parser));
}

function parseNew(parser: Parser): Node {
  const placement = parser.eat('_') ? '' : phrase('(', parseList(parser, '_'), ') ');
  const allocation = phrase('new ', placement, parseType(parser));
  if (parser.eat('E')) return allocation;
  return phrase(
    allocation,
    operand(parser.eat('pi') ? parseList(parser) : parseExpression(parser)),
  );
}
