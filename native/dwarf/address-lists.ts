import { CorruptData, unlessCorrupt } from '../binary/cursor';
import { At, Form } from './constants';
import type { Die } from './die';
import type { AddressRange } from './range-index';
import type { FileAddress, Reader } from './reader';
import type { Unit } from './unit';

/** Range lists and location lists differ only in that the latter's entries carry an expression. */
type ListKind = 'ranges' | 'locations';

interface ListEntry extends AddressRange {
  expression: Uint8Array | undefined;
}

/** The `DW_LLE_*` codes. `DW_RLE_*` lacks the default entry, so its later codes are one lower. */
const Entry = {
  end: 0,
  baseAddressIndex: 1,
  startIndexEndIndex: 2,
  startIndexLength: 3,
  offsetPair: 4,
  default: 5,
  baseAddress: 6,
  startEnd: 7,
  startLength: 8,
  gnuViewPair: 9,
} as const;

function readVersion5List(reader: Reader, unit: Unit, kind: ListKind, entries: ListEntry[]) {
  const address = () => reader.address(unit.addressSize);
  const indexed = () => unit.indexedAddress(reader.uleb());
  let base = unit.baseAddress;
  let baseIsDiscarded = false;
  for (;;) {
    let code = reader.u8();
    if (kind === 'ranges' && code >= Entry.default) code++;
    let start: FileAddress;
    let end: FileAddress;
    switch (code) {
      case Entry.end:
        return;
      case Entry.baseAddressIndex:
      case Entry.baseAddress:
        base = code === Entry.baseAddress ? address() : indexed();
        baseIsDiscarded = unit.sections.isDiscarded(base, Infinity, { mayHoldMore: true });
        continue;
      case Entry.gnuViewPair:
        reader.uleb();
        reader.uleb();
        continue;
      case Entry.startIndexEndIndex:
        start = indexed();
        end = indexed();
        break;
      case Entry.startIndexLength:
      case Entry.startLength:
        start = code === Entry.startLength ? address() : indexed();
        end = start + reader.uleb();
        break;
      case Entry.offsetPair:
        start = base + reader.uleb();
        end = base + reader.uleb();
        break;
      case Entry.startEnd:
        start = address();
        end = address();
        break;
      case Entry.default:
        start = -Infinity;
        end = Infinity;
        break;
      default:
        throw new CorruptData(`list entry ${code} is unknown`);
    }
    const expression = kind === 'locations' ? reader.take(reader.uleb()) : undefined;
    if (code !== Entry.offsetPair || !baseIsDiscarded) entries.push({ start, end, expression });
  }
}

function readEarlierList(reader: Reader, unit: Unit, kind: ListKind, entries: ListEntry[]) {
  const { addressSize } = unit;
  const selectsBase = addressSize === 8 ? -1 : 2 ** (8 * addressSize) - 1;
  let base = unit.baseAddress;
  for (;;) {
    const start = reader.address(addressSize);
    const end = reader.address(addressSize);
    if (start === 0 && end === 0) return;
    if (start === selectsBase) {
      base = end;
    } else {
      const expression = kind === 'locations' ? reader.take(reader.u16()) : undefined;
      entries.push({ start: base + start, end: base + end, expression });
    }
  }
}

/** A corrupt list keeps the entries before the damage. */
function readList(die: Die, attribute: number, kind: ListKind): ListEntry[] {
  const { unit } = die;
  const entries: ListEntry[] = [];
  const stored = die.number(attribute);
  if (stored === undefined) return entries;
  unlessCorrupt(() => {
    if (unit.version < 5) {
      const section = kind === 'ranges' ? '.debug_ranges' : '.debug_loc';
      return readEarlierList(unit.sections.reader(section, stored), unit, kind, entries);
    }
    const section = kind === 'ranges' ? '.debug_rnglists' : '.debug_loclists';
    const form = die.formOf(attribute);
    const isIndex = form === Form.rnglistx || form === Form.loclistx;
    const offset = isIndex ? unit.indexedList(section, stored) : stored;
    readVersion5List(unit.sections.reader(section, offset), unit, kind, entries);
  });
  return entries;
}

export const locationListOf = (die: Die, attribute: number) =>
  readList(die, attribute, 'locations');

/** The code that an entry covers, in the order given, whether or not the linker kept it. */
export function rangesOf(die: Die): AddressRange[] {
  if (die.has(At.ranges)) {
    return readList(die, At.ranges, 'ranges').filter(({ start, end }) => start < end);
  }
  const start = die.address(At.lowPc);
  if (start === undefined) return [];
  const end = die.address(At.highPc) ?? start + (die.number(At.highPc) ?? 0);
  return start < end ? [{ start, end }] : [];
}

/**
 * The expression that an attribute such as `location` gives at an address, if any.
 * @param isFunctionEntry gcc uses an empty range for where an argument is at the first instruction.
 */
export function expressionAt(
  die: Die,
  attribute: number,
  address: FileAddress,
  isFunctionEntry = false,
): Uint8Array | undefined {
  const single = die.block(attribute);
  if (single) return single;
  const covering = locationListOf(die, attribute).filter(
    ({ start, end }) =>
      (start <= address && address < end) || (isFunctionEntry && start === address),
  );
  return (covering.find(({ end }) => end !== Infinity) ?? covering[0])?.expression;
}
