import { BOOL, INT } from '../builtin-types';
import { checkedCount, type Container, invalid } from './container';
import { nodeContainerOf } from './libstdcxx-nodes';
import { readAny, tupleElementOf, wrapperOf } from './libstdcxx-wrappers';
import { Datum } from '../datum';
import { layoutOf, memberOf } from '../members';
import { BitFieldStorage } from '../storage';
import { characterKindOf, NARROW } from '../strings';
import { nameOfType, splitQualifiedName } from '../type-names';
import type { RecordType } from '../types';

const STRING_CHARACTERS = new Map([
  ['char', NARROW],
  ['char8_t', NARROW],
  ['char16_t', { width: 2, prefix: 'u' }],
  ['char32_t', { width: 4, prefix: 'U' }],
  ['wchar_t', { width: 4, prefix: 'L' }],
]);

// Each reader gives undefined for a layout that it does not know, such as a custom allocator's.

/**
 * Goes by position and not by member names, since clang leaves parts or all of `std::string`
 * undefined, trusting to the library's own debug information.
 */
function readString(datum: Datum, { name }: RecordType): Container | undefined {
  const { target } = datum;
  const characters = STRING_CHARACTERS.get(/<(\w+)/.exec(name)?.[1] ?? '');
  if (!characters) return undefined;
  if (!name.includes('std::allocator<')) {
    const [start, length] = [
      memberOf(datum, '_M_dataplus', '_M_p'),
      memberOf(datum, '_M_string_length'),
    ];
    if (start?.bareType.kind !== 'pointer' || !length) return undefined;
    return { kind: 'text', address: start.bits(), length: length.bits(), characters };
  }
  const word = target.builtins.integer(target.program.architecture.addressSize, false);
  const address = datum.part(word, 0).bits();
  // Before C++11 the length was the first of three words ahead of the text.
  const length = name.includes('__cxx11::basic_string')
    ? datum.part(word, word.size)
    : Datum.inMemory(target, word, address - BigInt(3 * word.size));
  return { kind: 'text', address, length: length.bits(), characters };
}

function readStringView(datum: Datum): Container | undefined {
  const start = memberOf(datum, '_M_str');
  const length = memberOf(datum, '_M_len');
  const characters = start && characterKindOf(start.pointee().type);
  if (!start || !length || !characters) return undefined;
  return { kind: 'text', address: start.bits(), length: length.bits(), characters };
}

function readView(template: string, start?: Datum, length?: Datum): Container | undefined {
  if (!start || !length) return undefined;
  const element = (index: number) => start.element(index);
  const count = checkedCount(element, length.bits(), `std::${template}`);
  const heading = `std::${template} of length ${count}`;
  return { kind: 'sequence', heading, count, element, isLinked: true };
}

function readBitVector(start: Datum, finish: Datum, end: Datum): Container | undefined {
  const words = memberOf(start, '_M_p');
  const lastWord = memberOf(finish, '_M_p');
  const bitsInLast = memberOf(finish, '_M_offset')?.bits();
  if (!words || !lastWord || bitsInLast === undefined) return undefined;
  const length = 8n * (lastWord.bits() - words.bits()) + bitsInLast;
  const capacity = 8n * (end.bits() - words.bits());
  const wordBits = 8 * words.pointee().size;
  const what = 'std::vector<bool>';
  if (length < 0n || length > capacity || wordBits === 0) throw invalid(what);
  checkedCount(
    (index) => words.element(index),
    (length + BigInt(wordBits - 1)) / BigInt(wordBits),
    what,
  );
  const { littleEndian } = start.target.program.architecture;
  return {
    kind: 'sequence',
    heading: `${what} of length ${length}, capacity ${capacity}`,
    count: Number(length),
    element: (index) => {
      const bit = index % wordBits;
      const bitOffset = littleEndian ? bit : wordBits - 1 - bit;
      const { storage } = words.element(Math.floor(index / wordBits));
      const field = { bitOffset, bitSize: 1, signed: false, littleEndian };
      return new Datum(start.target, BOOL, new BitFieldStorage(storage, field));
    },
  };
}

function readVector(datum: Datum): Container | undefined {
  const [start, finish, end] = ['_M_start', '_M_finish', '_M_end_of_storage'].map((name) =>
    memberOf(datum, '_M_impl', name),
  );
  if (!start || !finish || !end) return undefined;
  if (start.bareType.kind !== 'pointer') return readBitVector(start, finish, end);
  const size = BigInt(start.pointee().size);
  if (size === 0n) return undefined;
  const used = finish.bits() - start.bits();
  const reserved = end.bits() - start.bits();
  if (used < 0n || used > reserved || used % size !== 0n) throw invalid('std::vector');
  const element = (index: number) => start.element(index);
  return {
    kind: 'sequence',
    heading: `std::vector of length ${used / size}, capacity ${reserved / size}`,
    count: checkedCount(element, used / size, 'std::vector'),
    element,
  };
}

function headingOf(template: string, datum: Datum, pointer: Datum): string {
  const held = layoutOf(datum.type)?.templateArgument(0) ?? pointer.pointee().type;
  return `${template}<${nameOfType(held)}>`;
}

function readUniquePointer(datum: Datum): Container | undefined {
  const outer = memberOf(datum, '_M_t');
  const tuple = memberOf(outer, '_M_t') ?? outer;
  const pointer = tuple && tupleElementOf(tuple, 0);
  if (pointer?.bareType.kind !== 'pointer') return undefined;
  return { kind: 'owner', heading: headingOf('std::unique_ptr', datum, pointer), pointer };
}

function countsText(control: Datum): string {
  if (control.bits() === 0n) return 'empty';
  const counts = control.pointee();
  // Where clang leaves the class undefined, the counts are the two ints after its vtable pointer.
  const uses = (memberOf(counts, '_M_use_count') ?? counts.part(INT, control.size)).integer();
  const weak = (memberOf(counts, '_M_weak_count') ?? counts.part(INT, control.size + 4)).integer();
  // All owners together hold one weak reference.
  return uses === 0n ? `expired, weak count ${weak}` : `use count ${uses}, weak count ${weak - 1n}`;
}

function readSharedPointer(datum: Datum, template: string): Container | undefined {
  const pointer = memberOf(datum, '_M_ptr');
  const control = memberOf(datum, '_M_refcount', '_M_pi');
  if (!pointer || !control) return undefined;
  const heading = `${headingOf(template, datum, pointer)} (${countsText(control)})`;
  return { kind: 'owner', heading, pointer };
}

function readAdaptor(datum: Datum, template: string): Container | undefined {
  const inner = memberOf(datum, 'c');
  const type = inner?.bareType;
  const sequence = inner && type?.kind === 'record' && libstdcxxContainerOf(inner, type);
  if (!sequence || sequence.kind !== 'sequence') return undefined;
  return { ...sequence, heading: `std::${template} wrapping: ${sequence.heading}`, isLinked: true };
}

/** Throws `Unavailable`. */
export function libstdcxxContainerOf(datum: Datum, type: RecordType): Container | undefined {
  if (!/^(std|__gnu_cxx)::/.test(type.name)) return undefined;
  if (type.name === 'std::any') return readAny(datum);
  const [head = '', ...rest] = splitQualifiedName(type.name).reverse();
  const isOwn = rest.every((scope) => /^(std|__gnu_cxx|__cxx11|__detail)$/.test(scope));
  const template = isOwn ? /^(\w+)<.*>$/.exec(head)?.[1] : undefined;
  if (!template) return undefined;
  switch (template) {
    case 'basic_string':
      return readString(datum, type);
    case 'basic_string_view':
      return readStringView(datum);
    case 'vector':
      return readVector(datum);
    case 'unique_ptr':
      return readUniquePointer(datum);
    case 'shared_ptr':
    case 'weak_ptr':
      return readSharedPointer(datum, `std::${template}`);
    case 'span': {
      const length = memberOf(datum, '_M_extent', '_M_extent_value') ?? memberOf(datum, 'extent');
      return readView(template, memberOf(datum, '_M_ptr'), length);
    }
    case 'initializer_list':
      return readView(template, memberOf(datum, '_M_array'), memberOf(datum, '_M_len'));
    case 'stack':
    case 'queue':
    case 'priority_queue':
      return readAdaptor(datum, template);
    default:
      return nodeContainerOf(datum, template) ?? wrapperOf(datum, template);
  }
}
