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

/** Decimal, 0x hex, or binary after # or 0b. */
export function numberOf(element: Element | undefined, tag: string): bigint | undefined {
  const text = textOf(element, tag)?.toLowerCase().replace(/^\+/, '').replace(/^#/, '0b');
  return /^(0x[\da-f]{1,16}|0b[01]{1,64}|\d{1,20})$/.test(text ?? '') ? BigInt(text!) : undefined;
}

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
    whole = { ...inherited, ...whole, ...mergedRegisters(base, whole) };
    from = base;
  }
}

/** A derived peripheral's own registers add to its base's, and replace those of the same name. */
function mergedRegisters(base: Element, own: Element): Element {
  const [theirs] = childrenOf(base, 'registers');
  const [ours] = childrenOf(own, 'registers');
  if (!theirs) return {};
  const merged = (tag: string) => {
    const all = [...childrenOf(theirs, tag), ...childrenOf(ours, tag)];
    return [...new Map(all.map((each) => [textOf(each, 'name'), each])).values()];
  };
  return {
    registers: ours ? { register: merged('register'), cluster: merged('cluster') } : theirs,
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
export function instancesOf(element: Element): Instance[] {
  const [name = '?', description] = [textOf(element, 'name'), textOf(element, 'description')];
  const count = numberOf(element, 'dim');
  // One that is derived from an array, under a name of its own, is no array.
  if (count === undefined || !name.includes('%s')) return [{ name, description, shift: 0n }];
  if (count > MAX_DIM)
    throw new UserError(
      `${name} has a dim of ${count}, and the limit is 65,536. Check the SVD file.`,
    );
  return indexesOf(element, Number(count)).map((index, at) => ({
    name: name.replaceAll('%s', () => index),
    description: description?.replaceAll('%s', () => index),
    shift: BigInt(at) * (numberOf(element, 'dimIncrement') ?? 0n),
  }));
}
