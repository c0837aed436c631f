import { fail, isDigit, isLower } from '../cursor';
import { binaryOperators, otherOperators, prefixOperators, standardNames } from './codes';
import { parseEncoding, withoutReturnType } from './parse-encoding';
import {
  parseParameters,
  parseQualifiers,
  parseReferenceQualifier,
  parseTemplate,
  parseTemplateParameter,
  parseType,
} from './parse-type';
import type { Parser } from './parser';
import { identifier, list, type Node, phrase, scoped } from './tree';

/** A member function's qualifiers are mangled with its name, but print after its parameters. */
interface Name {
  name: Node;
  suffix: string[];
}

export function parseName(parser: Parser): Name {
  return parser.budget.descend(() => {
    if (parser.eat('Z')) return parseLocalName(parser);
    if (parser.eat('N')) {
      const qualifiers = parseQualifiers(parser).map((word) => ` ${word}`);
      const suffix = [...qualifiers, parseReferenceQualifier(parser)];
      return { name: parseScopes(parser, true), suffix };
    }
    const scope = parser.eat('St') ? identifier('std') : undefined;
    const isSubstitution = !scope && parser.peek() === 'S';
    const name = isSubstitution ? parseSubstitution(parser) : parseUnqualifiedName(parser, scope);
    if (parser.peek() !== 'I') return { name, suffix: [] };
    if (!isSubstitution) parser.remember(name);
    return { name: parseTemplate(parser, name), suffix: [] };
  });
}

/** The parts of `a::b<c>::d`, and the `E` that ends them. */
export function parseScopes(parser: Parser, remembersPrefixes: boolean): Node {
  let name: Node | undefined;
  for (;;) {
    // This marks the variable in whose initialiser a lambda lies, and prints as any other scope.
    if (parser.eat('M')) continue;
    if (!name && parser.peek() === 'S') {
      name = parser.eat('St') ? identifier('std') : parseSubstitution(parser);
      continue;
    }
    if (!name && ['Dt', 'DT'].includes(parser.peekPair())) {
      name = parseType(parser);
      continue;
    }
    if (!name && parser.peek() === 'T') name = parseTemplateParameter(parser);
    else if (name && parser.peek() === 'I') name = parseTemplate(parser, name);
    else name = parseUnqualifiedName(parser, name);
    if (parser.eat('E')) return name;
    if (remembersPrefixes) parser.remember(name);
  }
}

function parseLocalName(parser: Parser): Name {
  let scope = withoutReturnType(parseEncoding(parser));
  parser.expect('E');
  if (parser.eat('s')) {
    skipDiscriminator(parser);
    return { name: { kind: 'local', scope, name: identifier('string literal') }, suffix: [] };
  }
  if (parser.eat('d')) scope = phrase(scope, `::{default arg#${parser.index() + 1}}`);
  const isNumbered = parser.peek() === 'U';
  const { name, suffix } = parseName(parser);
  if (!isNumbered) skipDiscriminator(parser);
  return { name: { kind: 'local', scope, name }, suffix };
}

/** It tells apart a function's local entities of one name, and is not shown. */
function skipDiscriminator(parser: Parser): void {
  if (parser.peek() !== '_') return;
  if (isDigit(parser.peek(1))) {
    parser.take();
    parser.decimal();
  } else if (parser.peek(1) === '_' && isDigit(parser.peek(2))) {
    parser.take(2);
    if (parser.decimal() >= 10) parser.expect('_');
  }
}

export function parseSubstitution(parser: Parser): Node {
  parser.expect('S');
  const standard = standardNames.get(parser.peek());
  if (!standard) return parser.substitutions[parser.sequenceIndex()] ?? fail();
  parser.take();
  parser.lastIdentifier = standard.name;
  // An alias has no constructor of its own name.
  const mayUseAlias = parser.dialect.usesAliases && !/^[CD]\d/.test(parser.peekPair());
  const alias = mayUseAlias ? standard.alias : undefined;
  const name = phrase(`std::${alias ?? standard.name + (standard.arguments ?? '')}`);
  return parser.peek() === 'B' ? parser.remember(parseAbiTags(parser, name)) : name;
}

export function parseUnqualifiedName(parser: Parser, scope?: Node): Node {
  return scoped(scope, parseAbiTags(parser, parseUntaggedName(parser)));
}

function parseAbiTags(parser: Parser, name: Node): Node {
  while (parser.eat('B')) name = { kind: 'tagged', name, tag: parser.sourceName() };
  return name;
}

function parseIdentifier(parser: Parser): Node {
  return identifier((parser.lastIdentifier = parser.sourceName()));
}

function parseUntaggedName(parser: Parser): Node {
  if (isDigit(parser.peek())) return parseIdentifier(parser);
  if (isLower(parser.peek())) return parseOperatorName(parser);
  if (parser.eat('L')) {
    const name = parseIdentifier(parser);
    skipDiscriminator(parser);
    return name;
  }
  if (parser.eat('Ut')) return parser.remember(phrase(`{unnamed type#${parser.index() + 1}}`));
  if (parser.eat('Ul')) return parseLambda(parser);
  if (parser.eat('DC')) {
    return phrase('[', list(parser.listUntil('E', () => parseIdentifier(parser))), ']');
  }

  const isInherited = parser.eat('CI');
  const code = isInherited ? `C${parser.take()}` : parser.take(2);
  if (!/^(C[1-5]|D[0-245])$/.test(code)) fail();
  if (isInherited) parseType(parser);
  const className = parser.lastIdentifier ?? fail();
  return { kind: 'structor', text: code.startsWith('D') ? `~${className}` : className };
}

function parseLambda(parser: Parser): Node {
  const templateHead: Node[] = [];
  while (/^T[yntp]$/.test(parser.peekPair())) templateHead.push(parseParameterDeclaration(parser));
  const parameters = parseParameters(parser);
  parser.expect('E');
  return { kind: 'lambda', templateHead, parameters, number: parser.index() + 1 };
}

/** One of a template's own parameters, such as `typename` or `int...`. */
export function parseParameterDeclaration(parser: Parser): Node {
  return parser.budget.descend(() => {
    if (parser.eat('Ty')) return phrase('typename');
    if (parser.eat('Tn')) return parseType(parser);
    if (parser.eat('Tp')) return phrase(parseParameterDeclaration(parser), '...');
    parser.expect('Tt');
    const parameters = parser.listUntil('E', () => parseParameterDeclaration(parser));
    return phrase('template<', list(parameters), '> class');
  });
}

function parseOperatorName(parser: Parser): Node {
  parser.eat('on');
  const code = parser.take(2);
  if (code === 'cv') {
    const { isInConversionType } = parser;
    parser.isInConversionType = true;
    const type = parseType(parser);
    parser.isInConversionType = isInConversionType;
    return { kind: 'conversion', type };
  }
  if (code === 'li') return phrase('operator"" ', parseIdentifier(parser));
  if (/^v\d$/.test(code)) return phrase('operator ', parseIdentifier(parser));
  const symbol =
    prefixOperators.get(code) ?? binaryOperators.get(code) ?? otherOperators.get(code) ?? fail();
  return phrase(`operator${isLower(symbol.charAt(0)) ? ' ' : ''}${symbol.trimEnd()}`);
}
