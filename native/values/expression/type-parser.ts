import { UserError } from '../../../app/errors';
import { TYPE_KEYWORDS } from '../builtin-types';
import type { Type } from '../types';
import type { Names } from './names';
import type { Scanner } from './scanner';

const QUALIFIERS = new Set(['const', 'volatile']);
const TAG_KEYWORDS = new Set(['struct', 'class', 'union', 'enum']);
const END_OF_POINTER_CAST = /\*+\s*\)/y;
const ARRAY_LENGTH = /0x[\da-f]{1,12}|\d{1,15}/iy;

function skipQualifiers(scanner: Scanner, found: string[] = []): string[] {
  for (let word; (word = scanner.keyword(QUALIFIERS));) found.push(word);
  return found;
}

const qualified = (type: Type, qualifiers: string[]) =>
  qualifiers.reduce<Type>((target, qualifier) => ({ kind: 'qualified', qualifier, target }), type);

function parseSpecifier(scanner: Scanner, names: Names): Type | undefined {
  const words: string[] = [];
  for (let word; (word = scanner.keyword(TYPE_KEYWORDS));) words.push(word);
  if (words.length > 0) {
    const type = names.target.builtins.named(words);
    if (!type) throw new UserError(`"${words.join(' ')}" is not a type. Check its keywords.`);
    return type;
  }
  const keyword = scanner.keyword(TAG_KEYWORDS);
  const name = scanner.qualifiedName((start) => !keyword && names.value(start) !== undefined);
  if (keyword && name === undefined) throw scanner.expected(`the name of a ${keyword}`);
  const type = name === undefined ? undefined : names.type(name, keyword);
  if (keyword && !type) {
    throw new UserError(`The debug information has no ${keyword} ${name}. Check the spelling.`);
  }
  if (name !== undefined && !type && scanner.match(END_OF_POINTER_CAST)) {
    throw new UserError(
      `No type "${name}" is in scope. Check the spelling and the selected frame.`,
    );
  }
  return type;
}

/** A declarator is read outside in but applies inside out, so it is a function of the type. */
function parseDeclarator(scanner: Scanner, names: Names): (type: Type) => Type {
  const { builtins } = names.target;
  const sign = ['*', '&', '&&'].find((punctuator) => scanner.accept(punctuator));
  if (sign) {
    const qualifiers = skipQualifiers(scanner);
    const rest = parseDeclarator(scanner, names);
    const kind = sign === '*' ? 'pointer' : 'reference';
    return (type) => rest(qualified({ ...builtins.pointerTo(type), kind }, qualifiers));
  }
  let inner = (type: Type) => type;
  if (scanner.accept('(')) {
    inner = parseDeclarator(scanner, names);
    scanner.expect(')');
  }
  const counts: number[] = [];
  while (scanner.accept('[')) {
    const count = scanner.match(ARRAY_LENGTH);
    if (count === undefined) throw scanner.expected('the length of the array');
    counts.push(Number(count));
    scanner.expect(']');
  }
  if (counts.length === 0 && scanner.accept('(')) {
    const signature = parseParameters(scanner, names);
    return (result) => inner({ kind: 'function', result, ...signature });
  }
  return (type) =>
    inner(counts.reduceRight<Type>((element, count) => ({ kind: 'array', element, count }), type));
}

function parseParameters(scanner: Scanner, names: Names) {
  const parameters: Type[] = [];
  while (!scanner.accept(')')) {
    if (parameters.length > 0) scanner.expect(',');
    const type = parseType(scanner, names);
    if (!type) throw scanner.expected('the type of a parameter');
    parameters.push(type);
  }
  return { parameters, isVariadic: false, isPrototyped: parameters.length > 0 };
}

/** Reads a type such as `const struct node *(*)[3]`, or consumes nothing if none is next. */
export function parseType(scanner: Scanner, names: Names): Type | undefined {
  const start = scanner.position;
  const qualifiers = skipQualifiers(scanner);
  const specifier = parseSpecifier(scanner, names);
  if (!specifier) {
    scanner.position = start;
    return undefined;
  }
  const base = qualified(specifier, skipQualifiers(scanner, qualifiers));
  return parseDeclarator(scanner, names)(base);
}
