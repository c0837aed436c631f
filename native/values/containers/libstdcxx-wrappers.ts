import { demangle } from '../../demangle/demangle';
import { INT } from '../builtin-types';
import { Datum } from '../datum';
import { followPath, layoutOf, memberOf, pathToMember } from '../members';
import { nameOfType } from '../type-names';
import { bareTypeOf } from '../types';
import { type Container, invalid } from './container';

const CONTAINED = '[contained value]';
const LARGEST_BITSET = 1 << 13;

const STRING =
  /std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> ?> ?/g;
const headingOf = ({ bareType }: Datum) => nameOfType(bareType).replace(STRING, 'std::string');

function readOptional(datum: Datum): Container | undefined {
  const engaged = memberOf(datum, '_M_payload', '_M_engaged');
  const value = memberOf(datum, '_M_payload', '_M_payload', '_M_value');
  if (!engaged || !value) return undefined;
  const heading = headingOf(datum);
  return engaged.bits() === 0n
    ? { kind: 'parts', heading: `${heading} [no contained value]`, parts: [] }
    : { kind: 'parts', heading, parts: [[CONTAINED, value]] };
}

function readVariant(datum: Datum): Container | undefined {
  const tag = memberOf(datum, '_M_index');
  let rest = memberOf(datum, '_M_u');
  if (!tag || !rest) return undefined;
  const index = tag.bits();
  if (BigInt.asIntN(8 * tag.size, index) === -1n)
    return { kind: 'parts', heading: `${headingOf(datum)} [no contained value]`, parts: [] };
  for (let skipped = 0; rest && skipped < Math.min(Number(index), 1000); skipped++)
    rest = memberOf(rest, '_M_rest');
  const slot = memberOf(rest, '_M_first');
  if (!slot) throw invalid('std::variant');
  const type = layoutOf(slot.type)?.templateArgument(0);
  if (!type) return undefined;
  const heading = `${headingOf(datum)} [index ${index}]`;
  return { kind: 'parts', heading, parts: [[CONTAINED, slot.part(type, 0)]], isUnlabelled: true };
}

/** What it holds is known only by the name of the function that manages it. */
export function readAny(datum: Datum): Container | undefined {
  const { target } = datum;
  const manager = memberOf(datum, '_M_manager')?.bits();
  const storage = memberOf(datum, '_M_storage');
  if (manager === 0n) return { kind: 'parts', heading: 'std::any [no contained value]', parts: [] };
  if (!manager || !storage) return undefined;
  const symbol = demangle(target.program.symbolAt(manager)?.name ?? '');
  const [, name, where] = /^(std::any::_Manager_(in|ex)ternal<.*>)::_S_manage\(/.exec(symbol) ?? [];
  const owner = name && target.classNamed?.(name, manager);
  const type = owner && layoutOf(owner)?.templateArgument(0);
  if (!type) return undefined;
  const held =
    where === 'in'
      ? storage.part(type, 0)
      : storage.part(target.builtins.pointerTo(type), 0).pointee();
  return {
    kind: 'parts',
    heading: `std::any containing ${headingOf(held)}`,
    parts: [[CONTAINED, held]],
  };
}

/** Element `n` is in the base `_Head_base<n, …>`. One of an empty class is that base's own base. */
export function tupleElementOf(tuple: Datum, index: number): Datum | undefined {
  const name = new RegExp(`^std::_Head_base<${index}(ul?|UL?)?,`);
  const path = pathToMember(
    tuple.type,
    ({ role, type }) => role === 'base' && name.test(nameOfType(bareTypeOf(type))),
  );
  const head = path && followPath(tuple, path);
  return head && (layoutOf(head.type)?.members[0]?.of(head) ?? head);
}

function readTuple(datum: Datum): Container | undefined {
  const parts: [string, Datum][] = [];
  for (let element; (element = tupleElementOf(datum, parts.length));)
    parts.push([`[${parts.length}]`, element]);
  return parts.length > 0 ? { kind: 'parts', heading: 'std::tuple containing', parts } : undefined;
}

/** As in gdb, it lists the bits that are set. */
function readBitset(datum: Datum): Container | undefined {
  const words = memberOf(datum, '_M_w');
  if (!words || words.size > LARGEST_BITSET) return undefined;
  const type = words.bareType;
  const one = Datum.ofBits(datum.target, INT, 1n);
  const parts: [string, Datum][] = [];
  for (let index = 0; index < (type.kind === 'array' ? (type.count ?? 0) : 1); index++) {
    const word = type.kind === 'array' ? words.element(index) : words;
    for (let [bits, at] = [word.bits(), 8 * word.size * index]; bits; bits >>= 1n, at++)
      if (bits & 1n) parts.push([`[${at}]`, one]);
  }
  return { kind: 'parts', heading: 'std::bitset', parts };
}

/** The types that hold a few values in themselves. Throws `Unavailable`. */
export function wrapperOf(datum: Datum, template: string): Container | undefined {
  if (template === 'optional') return readOptional(datum);
  if (template === 'variant') return readVariant(datum);
  if (template === 'tuple') return readTuple(datum);
  return template === 'bitset' ? readBitset(datum) : undefined;
}
