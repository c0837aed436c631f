import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { UserError, messageOf } from '../../../app/errors';

/** An XML element. Its children are by tag, and a child with only text in it is that text. */
export type Element = Partial<Record<string, unknown>>;

const MAX_DERIVATIONS = 32;
const MAX_DIM = 1 << 16;
/** One of these replaces the others when a field is derived. */
const BIT_POSITIONS = ['bitOffset', 'bitWidth', 'lsb', 'msb', 'bitRange'];
const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

export function parseXml(text: string, path: string): Element {
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    const { line, msg } = verdict.err;
    throw new UserError(`${path} is not an SVD file, or is damaged at line ${line}: ${msg}`);
  }
  // A file's own entities could expand without end, so only the standard ones are, in `textOf`.
  const options = { ignoreAttributes: false, parseTagValue: false, processEntities: false };
  try {
    return new XMLParser(options).parse(text) as Element;
  } catch (error) {
    throw new UserError(`${path} cannot be read as XML: ${messageOf(error)}`);
  }
}

export const childrenOf = (parent: Element | undefined, tag: string): Element[] =>
  [parent?.[tag]].flat().filter((child): child is Element => !!child && typeof child === 'object');

export function textOf(element: Element | undefined, tag: string): string | undefined {
  const [child] = [element?.[tag]].flat();
  const text = typeof child === 'object' ? (child as Element | null)?.['#text'] : child;
  if (typeof text !== 'string' || !text) return undefined;
  return text
    .replace(/&(?:(\w+)|#(x[\da-f]{1,5}|\d{1,6}));/gi, (whole, name?: string, code?: string) =>
      code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name!] ?? whole),
    )
    .replace(/(\s|\\n)+/g, ' ')
    .trim();
}

export const isTrue = (element: Element | undefined, tag: string) =>
  /^(true|1)$/i.test(textOf(element, tag) ?? '');

/** Decimal, 0x hex, or binary after # or 0b, and then perhaps a scale, as in `4k`. */
export function numberOf(element: Element | undefined, tag: string): bigint | undefined {
  const text = textOf(element, tag)?.toLowerCase().replace(/^\+/, '').replace(/^#/, '0b') ?? '';
  const [, digits, scale] = /^(0x[\da-f]{1,16}|0b[01]{1,64}|\d{1,20})([kmgt])?$/.exec(text) ?? [];
  return digits ? BigInt(digits) << BigInt(10 * ' kmgt'.indexOf(scale ?? ' ')) : undefined;
}

/** The children in all of an element's lists, such as each `field` in its `fields`. */
export const listedIn = (parent: Element | undefined, list: string, tag: string): Element[] =>
  childrenOf(parent, list).flatMap((each) => childrenOf(each, tag));

/** An element with whatever it does not say itself taken from the one that it is derived from. */
export function derived(
  element: Element,
  find: (name: string) => Element | undefined,
  warn: (message: string) => void,
): Element {
  let whole = element;
  for (let step = 0, from = element; ; step++) {
    const name = textOf(from, '@_derivedFrom');
    if (!name) return whole;
    const base = step < MAX_DERIVATIONS ? find(name) : undefined;
    if (!base) {
      const trouble = step < MAX_DERIVATIONS ? 'is not in the file' : 'is derived from it in turn';
      warn(`${textOf(element, 'name') ?? 'An element'} is derived from ${name}, which ${trouble}.`);
      return whole;
    }
    const inherited = { ...base };
    if (textOf(whole, 'bitRange') ?? textOf(whole, 'lsb'))
      for (const tag of BIT_POSITIONS) delete inherited[tag];
    whole = { ...inherited, ...whole, ...mergedMembers(base, whole) };
    from = base;
  }
}

/** A derived element's own members add to its base's, and replace those of the same name. */
function mergedMembers(base: Element, own: Element): Element {
  const merged = (theirs: Element[], ours: Element[]) => {
    const replaced = new Set(ours.map((each) => textOf(each, 'name')));
    return [...theirs.filter((each) => !replaced.has(textOf(each, 'name'))), ...ours];
  };
  const direct = (tag: string) => merged(childrenOf(base, tag), childrenOf(own, tag));
  const listed = (list: string, tag: string) =>
    merged(listedIn(base, list, tag), listedIn(own, list, tag));
  return {
    register: direct('register'),
    cluster: direct('cluster'),
    registers: {
      register: listed('registers', 'register'),
      cluster: listed('registers', 'cluster'),
    },
    fields: { field: listed('fields', 'field') },
  };
}

function indexesOf(element: Element, count: number): string[] {
  const list = textOf(element, 'dimIndex') ?? '';
  const [, number] = /^(\d+) ?- ?\d+$/.exec(list) ?? [];
  const [, letter] = /^([A-Z]) ?- ?[A-Z]$/i.exec(list) ?? [];
  const named = list && !number && !letter ? list.split(/ ?, ?/) : [];
  return Array.from({ length: count }, (_, at) =>
    letter
      ? String.fromCharCode(letter.charCodeAt(0) + at)
      : (named[at] ?? `${Number(number ?? 0) + at}`),
  );
}

export interface Instance {
  name: string;
  description?: string;
  /** From the first, in bytes or, for a field, in bits. */
  shift: bigint;
}

/** The elements that one with a `dim` stands for. */
export function instancesOf(element: Element, warn: (trouble: string) => void): Instance[] {
  const [name = '?', description] = [textOf(element, 'name'), textOf(element, 'description')];
  const count = numberOf(element, 'dim');
  const increment = numberOf(element, 'dimIncrement');
  const isArray = name.includes('%s');
  // One that is derived from an array, under a name of its own, is no array.
  if (count && count > 1 && !isArray && !element['@_derivedFrom'])
    warn('has a dim but no %s in its name, so only the first is shown');
  if (isArray && (!count || increment === undefined))
    warn('lacks a dim or a dimIncrement, so only the first is shown');
  if (!isArray || !count || increment === undefined) return [{ name, description, shift: 0n }];
  if (count > MAX_DIM)
    throw new UserError(
      `${name} has a dim of ${count}, and the limit is 65,536. Check the SVD file.`,
    );
  return indexesOf(element, Number(count)).map((index, at) => ({
    name: name.replaceAll('%s', () => index),
    description: description?.replaceAll('%s', () => index),
    shift: BigInt(at) * increment,
  }));
}
