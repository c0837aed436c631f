import { checkedCount, type Container } from './container';
import { Datum } from '../datum';
import { layoutOf, memberOf } from '../members';
import { ByteStorage } from '../storage';
import { NARROW } from '../strings';
import { nameOfType } from '../type-names';
import type { RecordType } from '../types';

const DEEPEST_WRAPPER = 8;

/** The raw pointer inside `RawVec`, `Unique`, `NonNull` and their kin, which change by release. */
export function rawPointerIn(wrapper: Datum | undefined): Datum | undefined {
  for (let depth = 0; wrapper && depth < DEEPEST_WRAPPER; depth++) {
    if (wrapper.bareType.kind === 'pointer') return wrapper;
    wrapper =
      memberOf(wrapper, 'inner') ?? memberOf(wrapper, 'ptr') ?? memberOf(wrapper, 'pointer');
  }
  return undefined;
}

interface Slice {
  start: Datum;
  length: Datum;
}

function sliceOfVector(vector: Datum | undefined): Slice | undefined {
  const element = vector && layoutOf(vector.type)?.templateArgument(0);
  const bytes = rawPointerIn(memberOf(vector, 'buf'));
  const length = memberOf(vector, 'len');
  if (!element || !bytes || !length) return undefined;
  return { start: bytes.part(bytes.target.builtins.pointerTo(element), 0), length };
}

function sliceOf(datum: Datum, name: string): Slice | undefined {
  if (name === 'alloc::string::String') return sliceOfVector(memberOf(datum, 'vec'));
  if (name === 'std::ffi::os_str::OsString')
    return sliceOfVector(memberOf(datum, 'inner', 'inner'));
  // A pointer to a struct that only ends in a slice has the same two fields.
  if (/^(&|&mut |\*\w+ )[\w:]+</.test(name)) return undefined;
  if (name.startsWith('alloc::vec::Vec<')) return sliceOfVector(datum);
  const start = memberOf(datum, 'data_ptr');
  const length = memberOf(datum, 'length');
  return start && length && { start, length };
}

const TEXT_TYPE =
  /^(alloc::string::String$|std::ffi::os_str::OsString$|(&|&mut |\*const |\*mut )str$|alloc::boxed::Box<str,)/;

/** Strings, slices and vectors. Throws `Unavailable`. */
export function rustContainerOf(datum: Datum, { name }: RecordType): Container | undefined {
  const slice = sliceOf(datum, name);
  if (!slice) return undefined;
  const { start } = slice;
  const length = slice.length.bits();
  if (TEXT_TYPE.test(name))
    return { kind: 'text', address: start.bits(), length, characters: NARROW };
  const first = start.pointee();
  // Rust's `()` takes no room, and its vectors point nowhere.
  const isUnit = nameOfType(first.type) === '()';
  const unit = new Datum(datum.target, first.type, new ByteStorage(new Uint8Array(1)));
  const element = (index: number) => (isUnit ? unit : start.element(index));
  return { kind: 'sequence', heading: '', count: checkedCount(element, length, 'slice'), element };
}

/** rustc calls a tuple's fields `__0`, `__1` and so on. */
export const tupleIndexOf = (name: string | undefined) => /^__(\d+)$/.exec(name ?? '')?.[1];
