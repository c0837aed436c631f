import { fail, isDigit, isLower } from '../cursor';
import { builtinTypes, qualifierWords } from './codes';
import { parseExpression, parseLiteral } from './parse-expression';
import { parseName, parseParameterDeclaration, parseSubstitution } from './parse-name';
import type { Parser } from './parser';
import { identifier, list, type Node, phrase, type Piece } from './tree';

export function parseType(parser: Parser): Node {
  return parser.budget.descend(() => {
    const builtin = parseBuiltinType(parser);
    if (builtin) return builtin;
    if (parser.peek() !== 'S' || parser.peek(1) === 't') {
      return parser.remember(parseCompoundType(parser));
    }
    const known = parseSubstitution(parser);
    return parser.peek() === 'I' ? parser.remember(parseTemplate(parser, known)) : known;
  });
}

/** The types that are too short to be worth a back reference. */
function parseBuiltinType(parser: Parser): Node | undefined {
  const code = parser.peek() === 'D' ? parser.peekPair() : parser.peek();
  const text = builtinTypes.get(code);
  if (text) {
    parser.expect(code);
    return { kind: 'builtin', text };
  }
  if (parser.eat('Da')) return identifier('auto');
  if (parser.eat('Dc')) return identifier('decltype(auto)');
  if (parser.eat('DF16b')) return { kind: 'builtin', text: 'std::bfloat16_t' };
  if (parser.eat('DF')) {
    const width = parser.decimal();
    return { kind: 'builtin', text: `_Float${width}${parser.eat('_') ? '' : parser.take()}` };
  }
  if (parser.eat('DB') || parser.eat('DU')) {
    return phrase(code === 'DU' ? 'unsigned ' : '', '_BitInt(', parseLength(parser) ?? fail(), ')');
  }
  return undefined;
}

const startsFunctionType = (parser: Parser) => /^(F|D[oOwx])/.test(parser.peekPair());

function parseCompoundType(parser: Parser): Node {
  const qualifiers = parseQualifiers(parser);
  if (startsFunctionType(parser)) return parseFunctionType(parser, qualifiers);
  if (qualifiers.length > 0) return { kind: 'qualified', qualifiers, target: parseType(parser) };
  if (parser.eat('P')) return { kind: 'pointer', target: parseType(parser) };
  if (parser.eat('R')) return { kind: 'reference', symbol: '&', target: parseType(parser) };
  if (parser.eat('O')) return { kind: 'reference', symbol: '&&', target: parseType(parser) };
  if (parser.eat('C')) return phrase(parseType(parser), ' _Complex');
  if (parser.eat('G')) return phrase(parseType(parser), ' _Imaginary');
  if (parser.eat('A')) {
    return { kind: 'array', length: parseLength(parser), element: parseType(parser) };
  }
  if (parser.eat('M')) {
    return { kind: 'memberPointer', owner: parseType(parser), target: parseType(parser) };
  }
  if (parser.eat('Dp')) return { kind: 'expansion', pattern: parseType(parser) };
  if (parser.eat('Dt') || parser.eat('DT')) {
    const expression = parseExpression(parser);
    parser.expect('E');
    return phrase('decltype (', expression, ')');
  }
  if (parser.eat('Dv')) {
    parser.eat('_');
    const length = parseLength(parser) ?? fail();
    return phrase(parseType(parser), ' __vector(', length, ')');
  }
  if (parser.eat('u')) {
    const name = identifier(parser.sourceName());
    return parser.eat('I') ? phrase(name, '(', list(parseTemplateArguments(parser)), ')') : name;
  }
  if (parser.peek() === 'U' && isDigit(parser.peek(1))) {
    parser.take();
    const qualifier = withOptionalArguments(parser, identifier(parser.sourceName()));
    return phrase(parseType(parser), ' ', qualifier);
  }
  // `struct`, `union` or `enum` was written out, which does not change the type.
  if (parser.eat('Ts') || parser.eat('Tu') || parser.eat('Te')) return parseName(parser).name;
  if (parser.peek() === 'T') return parseParameterAsType(parser);
  return isLower(parser.peek()) ? fail() : parseName(parser).name;
}

function parseLength(parser: Parser): Node | undefined {
  if (parser.eat('_')) return undefined;
  const digits = parser.takeWhile(isDigit);
  const length = digits ? identifier(digits) : parseExpression(parser);
  parser.expect('_');
  return length;
}

/** In the order in which they print. */
export function parseQualifiers(parser: Parser): string[] {
  const present = [...qualifierWords].filter(([code]) => parser.eat(code));
  return present.map(([, word]) => word).reverse();
}

export function parseReferenceQualifier(parser: Parser): string {
  return parser.eat('R') ? ' &' : parser.eat('O') ? ' &&' : '';
}

function parseExceptionSpecification(parser: Parser): Piece[] {
  if (parser.eat('Do')) return [' noexcept'];
  if (parser.eat('DO')) {
    return [' noexcept(', list(parser.listUntil('E', () => parseExpression(parser))), ')'];
  }
  if (!parser.eat('Dw')) return [];
  return [' throw(', list(parser.listUntil('E', () => parseType(parser))), ')'];
}

function parseFunctionType(parser: Parser, qualifiers: string[]): Node {
  const suffix = [...parseExceptionSpecification(parser), ...qualifiers.map((word) => ` ${word}`)];
  if (parser.eat('Dx')) suffix.unshift(' transaction_safe');
  parser.expect('F');
  // extern "C", which is not shown.
  parser.eat('Y');
  const returns = parseType(parser);
  const parameters = parseParameters(parser);
  suffix.push(parseReferenceQualifier(parser));
  parser.expect('E');
  return { kind: 'function', returns, parameters, suffix };
}

export function parseParameters(parser: Parser): Node[] {
  const start = parser.position;
  const types: Node[] = [];
  do types.push(parseType(parser));
  while (!parser.atEnd && !/^([E.]|[RO]E)/.test(parser.peekPair()));
  const isVoid = parser.position === start + 1 && parser.text[start] === 'v';
  return isVoid ? [] : types;
}

export function parseTemplateParameter(parser: Parser): Node {
  parser.expect('T');
  return { kind: 'parameter', index: parser.index() };
}

function parseParameterAsType(parser: Parser): Node {
  const parameter = parseTemplateParameter(parser);
  if (parser.peek() !== 'I') return parameter;
  const { position, substitutions } = parser;
  const { length } = substitutions;
  const template = parseTemplate(parser, parser.remember(parameter));
  if (!parser.isInConversionType || parser.peek() === 'I') return template;
  // In `operator T<int>`, a lone list of arguments is the operator's, and not T's.
  parser.budget.spend(parser.position - position);
  parser.position = position;
  substitutions.length = length;
  return parameter;
}

export function parseTemplate(parser: Parser, name: Node): Node {
  parser.expect('I');
  return { kind: 'template', name, arguments: parseTemplateArguments(parser) };
}

export function withOptionalArguments(parser: Parser, name: Node): Node {
  return parser.peek() === 'I' ? parseTemplate(parser, name) : name;
}

/** Up to and including the `E`. */
export function parseTemplateArguments(parser: Parser): Node[] {
  const { lastIdentifier, isInConversionType } = parser;
  parser.isInConversionType = false;
  const items: Node[] = [];
  while (!parser.eat('E')) {
    // A requires-clause, which is not shown.
    if (parser.eat('Q')) parseExpression(parser);
    else items.push(parseTemplateArgument(parser));
  }
  parser.lastIdentifier = lastIdentifier;
  parser.isInConversionType = isInConversionType;
  return items;
}

export function parseTemplateArgument(parser: Parser): Node {
  return parser.budget.descend(() => {
    // Newer compilers declare the parameter first where the argument does not imply it.
    if (/^T[yntp]$/.test(parser.peekPair())) parseParameterDeclaration(parser);
    if (parser.peek() === 'L') return parseLiteral(parser);
    if (parser.eat('J') || parser.eat('I')) {
      return { kind: 'pack', items: parseTemplateArguments(parser) };
    }
    if (!parser.eat('X')) return parseType(parser);
    const expression = parseExpression(parser);
    parser.expect('E');
    return expression;
  });
}
