import { Datum } from '../datum';
import { activeVariantOf, layoutOf, memberOf } from '../members';
import { type RecordType, sizeOf, type Type } from '../types';
import { checkedCount, type Container, invalid, type Sequence } from './container';
import { type Entry, linkedSequence, wordAt } from './linked';
import { rawPointerIn } from './rust';

const DEEPEST_TREE = 32;
const DEEPEST_WRAPPER = 8;

const argumentOf = (datum: Datum | undefined, index: number) =>
  datum && layoutOf(datum.type)?.templateArgument(index);

/** The number inside `Cell`, `Atomic`, `Cap` and their kin. */
function numberIn(wrapper: Datum | undefined): Datum | undefined {
  for (let depth = 0; wrapper && depth < DEEPEST_WRAPPER; depth++) {
    if (wrapper.bareType.kind === 'integer') return wrapper;
    wrapper = layoutOf(wrapper.type)?.members[0]?.of(wrapper);
  }
  return undefined;
}

const titled = (name: string, sequence: Sequence): Sequence => ({
  ...sequence,
  heading: `${name}(size=${sequence.count})`,
});

function readDeque(datum: Datum): Container | undefined {
  const type = argumentOf(datum, 0);
  const buffer = memberOf(datum, 'buf');
  const bytes = rawPointerIn(buffer);
  const capacity = numberIn(memberOf(memberOf(buffer, 'inner') ?? buffer, 'cap'))?.bits();
  const [head, length] = ['head', 'len'].map((name) => memberOf(datum, name)?.bits());
  if (!type || !bytes || capacity === undefined || head === undefined || length === undefined)
    return undefined;
  if (length > capacity && sizeOf(type) > 0) throw invalid('VecDeque');
  const start = bytes.part(datum.target.builtins.pointerTo(type), 0);
  const element = (index: number) =>
    start.element(capacity ? Number((head + BigInt(index)) % capacity) : 0);
  const count = checkedCount(element, length, 'VecDeque');
  return titled('VecDeque', { kind: 'sequence', heading: '', count, element });
}

/** The buckets lie backwards below their control bytes, whose top bit is clear where one is full. */
function* buckets(control: Datum, count: bigint, pair: Type, isMap: boolean) {
  const { target } = control;
  for (let index = 0; index < count; index++) {
    if (control.element(index).bits() & 0x80n) continue;
    const entry = Datum.inMemory(target, pair, control.bits() - BigInt((index + 1) * sizeOf(pair)));
    const [key = entry, value = entry] = ['__0', '__1'].map((name) => memberOf(entry, name));
    yield [BigInt(index), ...(isMap ? [value, key] : [key])] as [bigint, ...Entry];
  }
}

function readHashTable(name: string, map: Datum | undefined): Container | undefined {
  const table = memberOf(map, 'table');
  const pair = argumentOf(table, 0);
  const control = rawPointerIn(memberOf(table, 'table', 'ctrl'));
  const [mask, items] = ['bucket_mask', 'items'].map((each) =>
    memberOf(table, 'table', each)?.bits(),
  );
  if (!pair || !control || mask === undefined || items === undefined) return undefined;
  if (items > mask + 1n || (mask & (mask + 1n)) !== 0n) throw invalid(name);
  const entries = buckets(control, mask + 1n, pair, name === 'HashMap');
  return titled(name, linkedSequence(name, items, entries));
}

/** A node with children is a leaf, and then the pointers to them. */
function* treeEntries(leaf: Datum, height: number, types: Type[]): Generator<[bigint, ...Entry]> {
  const { target, type, size, storage } = leaf;
  const [keys, values, length] = ['keys', 'vals', 'len'].map((name) => memberOf(leaf, name));
  if (keys?.bareType.kind !== 'array' || !values || storage.address === undefined) return;
  const count = Math.min(Number(length?.bits() ?? 0), keys.bareType.count ?? 0);
  const [keyType, valueType] = types;
  for (let index = 0; index <= count; index++) {
    if (height > 0) {
      const child = wordAt(target, storage.address + BigInt(size), index);
      yield* treeEntries(Datum.inMemory(target, type, child), height - 1, types);
    }
    if (index === count) return;
    const key = keys.element(index).part(keyType!, 0);
    const identity = 16n * storage.address + BigInt(index);
    yield valueType ? [identity, values.element(index).part(valueType, 0), key] : [identity, key];
  }
}

function readTree(name: string, map: Datum | undefined): Container | undefined {
  const types = (name === 'BTreeMap' ? [0, 1] : [0]).flatMap((at) => argumentOf(map, at) ?? []);
  const option = memberOf(map, 'root');
  const length = memberOf(map, 'length')?.bits();
  if (!option || length === undefined || types.length === 0) return undefined;
  const root = memberOf(activeVariantOf(option)?.of(option), '__0');
  const node = rawPointerIn(memberOf(root, 'node'));
  const height = Number(memberOf(root, 'height')?.bits() ?? 0);
  if (height > DEEPEST_TREE) throw invalid(name);
  const entries = node ? treeEntries(node.pointee(), height, types) : [].values();
  return titled(name, linkedSequence(name, length, entries));
}

function readCounted(name: string, datum: Datum): Container | undefined {
  const shared = rawPointerIn(memberOf(datum, 'ptr'))?.pointee();
  const value = memberOf(shared, 'value') ?? memberOf(shared, 'data');
  const [strong, weak] = ['strong', 'weak'].map((each) => numberIn(memberOf(shared, each)));
  if (!value || !strong || !weak) return undefined;
  // All owners together hold one weak reference.
  const others = Datum.ofBits(datum.target, weak.type, weak.bits() - 1n);
  return {
    kind: 'parts',
    heading: `${name}(strong=${strong.bits()}, weak=${others.bits()})`,
    parts: Object.entries({ value, strong, weak: others }),
  };
}

function readCell(datum: Datum): Container | undefined {
  const value = memberOf(datum, 'value', 'value');
  const borrow = numberIn(memberOf(datum, 'borrow'));
  if (!value) return undefined;
  if (!borrow) return { kind: 'parts', heading: 'Cell', parts: [['value', value]] };
  const count = borrow.integer();
  const heading = count < 0n ? `RefCell(borrow_mut=${-count})` : `RefCell(borrow=${count})`;
  return { kind: 'parts', heading, parts: Object.entries({ value, borrow }) };
}

/** The standard library's types other than strings, slices and vectors. Throws `Unavailable`. */
export function rustCollectionOf(datum: Datum, type: RecordType): Container | undefined {
  const name = /^(?:std|alloc|core)(?:::[a-z_]+)+::(\w+)<.*>$/.exec(type.name)?.[1];
  switch (name) {
    case 'VecDeque':
      return readDeque(datum);
    case 'HashMap':
      return readHashTable(name, memberOf(datum, 'base'));
    case 'HashSet':
      return readHashTable(name, memberOf(datum, 'base', 'map'));
    case 'BTreeMap':
      return readTree(name, datum);
    case 'BTreeSet':
      return readTree(name, memberOf(datum, 'map'));
    case 'Rc':
    case 'Arc':
      return readCounted(name, datum);
    case 'Cell':
    case 'RefCell':
      return readCell(datum);
    default:
      return undefined;
  }
}
