import { fail } from '../cursor';
import { specialNames } from './codes';
import { parseName } from './parse-name';
import { parseParameters, parseTemplateArgument, parseType } from './parse-type';
import type { Parser } from './parser';
import { type Node, phrase, templateOf } from './tree';

/** A function with its signature, a variable, or something that the compiler made for one. */
export function parseEncoding(parser: Parser): Node {
  return parser.budget.descend(() => {
    if (parser.peek() === 'T' || parser.peek() === 'G') return parseSpecialName(parser);
    const { name, suffix } = parseName(parser);
    if (parser.atEnd || parser.peek() === 'E' || parser.peek() === '.') return name;
    const returns = hasReturnType(name) ? parseType(parser) : undefined;
    const parameters = parseParameters(parser);
    return { kind: 'encoding', name, type: { kind: 'function', returns, parameters, suffix } };
  });
}

/** An encoding within another name, where a return type would seem to be that of the whole. */
export function withoutReturnType(node: Node): Node {
  return node.kind === 'encoding' ? { ...node, type: { ...node.type, returns: undefined } } : node;
}

export function parseInnerEncoding(parser: Parser): Node {
  const node = parseEncoding(parser);
  return node.kind === 'encoding' && node.name.kind === 'local' ? withoutReturnType(node) : node;
}

function hasReturnType(fullName: Node): boolean {
  let name = templateOf(fullName)?.name;
  while (name?.kind === 'scoped' || name?.kind === 'tagged') name = name.name;
  return name !== undefined && name.kind !== 'structor' && name.kind !== 'conversion';
}

function skipOffset(parser: Parser): void {
  parser.eat('n');
  parser.index();
}

/** How a thunk adjusts `this`, which is not shown. */
function skipCallOffset(parser: Parser): void {
  if (parser.eat('v')) skipOffset(parser);
  else parser.expect('h');
  skipOffset(parser);
}

function parseSpecialName(parser: Parser): Node {
  const special = (label: string, target: Node): Node => ({ kind: 'special', label, target });
  for (const [code, { label, of }] of specialNames) {
    if (!parser.eat(code)) continue;
    if (of === 'type') return special(label, parseType(parser));
    if (of === 'name') return special(label, parseName(parser).name);
    if (of === 'argument') return special(label, parseTemplateArgument(parser));
    return special(label, parseInnerEncoding(parser));
  }
  if (parser.eat('TC')) {
    const derived = parseType(parser);
    skipOffset(parser);
    return phrase('construction vtable for ', parseType(parser), '-in-', derived);
  }
  if (parser.eat('GR')) {
    const { name } = parseName(parser);
    return special(`reference temporary #${parser.atEnd ? 0 : parser.sequenceIndex()} for `, name);
  }
  if (parser.eat('Tc')) {
    skipCallOffset(parser);
    skipCallOffset(parser);
    return special('covariant return thunk to ', parseInnerEncoding(parser));
  }
  if (!parser.eat('T')) fail();
  const label = parser.peek() === 'v' ? 'virtual thunk to ' : 'non-virtual thunk to ';
  skipCallOffset(parser);
  return special(label, parseInnerEncoding(parser));
}
