import { hex } from '../binary/hex';
import { Unavailable } from '../dwarf/location';
import type { Container, Sequence } from './containers/container';
import { containerOf } from './containers/container-of';
import { tupleIndexOf } from './containers/rust';
import type { Datum } from './datum';
import { actual } from './dynamic-type';
import { activeVariantOf } from './members';
import { addressText, scalarText, type ValueFormat } from './scalar-text';
import { attempt } from './storage';
import {
  AS_GDB,
  type TextStyle,
  characterKindOf,
  MOST_ELEMENTS,
  REPEAT_THRESHOLD,
  stringText,
  stringTextAt,
  unitsOf,
} from './strings';
import { nameOfType, splitQualifiedName } from './type-names';
import { type ArrayType, bareTypeOf, type Member, type RecordType, sizeOf } from './types';

const DEEPEST_NESTING = 20;
/** How far into an array to look for runs of equal elements. */
const MOST_BYTES_COMPARED = 1 << 16;

export interface Style extends TextStyle {
  elements: number;
  /** As the window shows values: `size=2 {1, 2}`, with no static members or vtable pointers. */
  isBrief: boolean;
}

const GDB: Style = { ...AS_GDB, elements: MOST_ELEMENTS, isBrief: false };
export const BRIEF: Style = { ...GDB, folds: 'unprintable', isBrief: true };
export const WHOLE: Style = { characters: 1 << 20, folds: 'none', elements: 10_000, isBrief: true };

/** How many elements from `index` on are the same as it, within the bytes given. */
function runLength(bytes: Uint8Array, index: number, size: number): number {
  let end = (index + 1) * size;
  while (end < bytes.length && bytes[end] === bytes[end - size]) end++;
  return Math.floor(end / size) - index;
}

/** Writes a value on one line, and stops reading the target once the line is long enough. */
class SummaryWriter {
  text = '';
  private depth = 0;
  private readonly staticsOpen = new Set<Member>();

  constructor(
    private readonly format: ValueFormat,
    private readonly maxLength: number,
    private readonly style: Style,
  ) {}

  private get isFull(): boolean {
    return this.text.length > this.maxLength;
  }

  write(datum: Datum, basesShown = new Set<string>()): void {
    if (this.isFull) return;
    if (this.depth > DEEPEST_NESTING) {
      this.text += '{...}';
      return;
    }
    this.depth++;
    const failure = attempt(() => this.writeByKind(datum, basesShown));
    this.depth--;
    if (failure) this.text += `<${failure.message}>`;
  }

  private writeByKind(datum: Datum, basesShown: Set<string>): void {
    const type = datum.bareType;
    if (type.kind === 'reference') return this.writeReference(datum);
    const isScalar = ['integer', 'enum', 'float', 'pointer'].includes(type.kind);
    const absence = isScalar ? undefined : datum.storage.absence(datum.size);
    if (absence) throw absence;
    if (type.kind === 'array') this.writeArray(datum, type);
    else if (type.kind === 'record') this.writeRecord(datum, type, basesShown);
    else this.text += scalarText(datum, this.format, this.style);
  }

  private writeReference(datum: Datum): void {
    if (!datum.storage.implicitTarget?.() && !this.style.isBrief)
      this.text += `@${hex(datum.bits())}: `;
    this.write(actual(datum));
  }

  /** `writeItem` returns how many items it has covered, if not one. */
  private writeList(brackets: string, count: number, writeItem: (index: number) => number | void) {
    this.text += brackets.charAt(0);
    let index = 0;
    for (let shown = 0; index < count && shown < this.style.elements && !this.isFull;) {
      if (index > 0) this.text += ', ';
      const covered = writeItem(index) ?? 1;
      index += covered;
      shown += Math.min(covered, REPEAT_THRESHOLD);
    }
    this.text += (index < count ? '...' : '') + brackets.charAt(1);
  }

  private writeArray(datum: Datum, { element, count, language, stride }: ArrayType): void {
    const { target, storage } = datum;
    const isText = this.format === 'natural' && language !== 'rust';
    const characters = isText ? characterKindOf(element) : undefined;
    if (!count && storage.address !== undefined && language !== 'rust') {
      // A flexible array member runs on past its struct, so it shows as a pointer would.
      this.text += addressText(target, storage.address);
      if (characters)
        this.text += ` ${stringTextAt(target, storage.address, characters, undefined, this.style)}`;
      return;
    }
    const size = sizeOf(element);
    const reach = Math.max(MOST_BYTES_COMPARED, characters ? this.style.characters * size : 0);
    const isInARow = size > 0 && (stride ?? size) === size;
    const compared = isInARow ? Math.min(count ?? 0, Math.floor(reach / size)) : 0;
    const read = attempt(() => storage.read(compared * size));
    const bytes = read instanceof Unavailable ? undefined : read;
    if (characters && bytes && (isInARow || !count)) {
      const units = unitsOf(bytes, characters, target);
      // The NULs after the text are only the room that is left.
      while (units.at(-1) === 0) units.pop();
      this.text += stringText(
        units,
        characters,
        compared < count! && units.length === compared,
        this.style,
      );
      return;
    }
    this.writeList(language === 'rust' ? '[]' : '{}', count ?? 0, (index) => {
      this.write(datum.element(index));
      const repeats = bytes && index < compared ? runLength(bytes, index, size) : 1;
      if (repeats <= REPEAT_THRESHOLD) return 1;
      this.text += ` <repeats ${repeats} times>`;
      return repeats;
    });
  }

  private writeContainer(datum: Datum, container: Container): void {
    if (container.kind === 'text') {
      const { address, characters, length } = container;
      this.text += stringTextAt(datum.target, address, characters, length, this.style);
    } else if (container.kind === 'owner') {
      this.text += `${container.heading} = {get() = `;
      this.write(container.pointer);
      this.text += '}';
    } else if (container.kind === 'iterator') {
      if (container.pointer.bits() === 0n) this.text += 'non-dereferenceable iterator';
      else this.write(container.pointer.pointee());
    } else if (container.kind === 'parts') {
      const { heading, parts, isUnlabelled } = container;
      this.text += heading + (parts.length > 0 ? ' = ' : '');
      if (parts.length === 0) return;
      this.writeList('{}', parts.length, (index) => {
        const [name, part] = parts[index]!;
        if (!isUnlabelled) this.text += `${name} = `;
        this.write(part);
      });
    } else {
      this.writeSequence(container);
    }
  }

  private writeSequence({ heading, count, element, key, isNumbered }: Sequence): void {
    const { isBrief } = this.style;
    if (isBrief) heading = `size=${count}`;
    this.text += heading;
    if (heading && count === 0) return;
    if (heading) this.text += isBrief ? ' ' : ' = ';
    this.writeList(heading ? '{}' : '[]', count, (index) => {
      if (key) {
        this.text += '[';
        this.write(key(index));
        this.text += '] = ';
      } else if (isNumbered && !isBrief) {
        this.text += `[${index}] = `;
      }
      this.write(element(index));
    });
  }

  private writeRecord(datum: Datum, type: RecordType, basesShown: Set<string>): void {
    const container = containerOf(datum);
    if (container) return this.writeContainer(datum, container);
    const layout = type.layout();
    if (!layout) throw new Unavailable('incomplete type');
    if (type.language === 'rust') return this.writeRustRecord(datum, type, layout.members);

    // An object has each virtual base once, however many of its bases name it.
    const isShown = ({ isVirtual, type }: Member) => isVirtual && basesShown.has(nameOfType(type));
    const hasFields = layout.members.some(({ role }) => role !== 'base');
    let separator = '';
    this.text += '{';
    for (const member of layout.members) {
      if (this.isFull) break;
      const isNoise = member.role === 'static' || member.name?.startsWith('_vptr');
      if (isShown(member) || (isNoise && this.style.isBrief)) continue;
      this.text += separator;
      separator = ', ';
      this.writeMember(datum, member, basesShown);
    }
    this.text += hasFields || this.style.isBrief ? '}' : `${separator}<No data fields>}`;
  }

  private writeMember(owner: Datum, member: Member, basesShown: Set<string>): void {
    if (member.role === 'base') {
      if (member.isVirtual) basesShown.add(nameOfType(member.type));
      this.text += `<${nameOfType(bareTypeOf(member.type))}> = `;
      this.write(member.of(owner), basesShown);
    } else if (member.role === 'field') {
      if (member.name !== undefined) this.text += `${member.name} = `;
      this.writeField(member.of(owner));
    } else if (this.staticsOpen.has(member)) {
      this.text += `static ${member.name} = <same as static member of an already seen type>`;
    } else {
      this.text += `static ${member.name} = `;
      this.staticsOpen.add(member);
      this.write(member.of(owner));
      this.staticsOpen.delete(member);
    }
  }

  /** Objects that refer to each other would fill the line, so a reference shows only its address. */
  private writeField(field: Datum): void {
    const address =
      field.bareType.kind === 'reference' ? field.pointee().storage.address : undefined;
    if (address === undefined || (this.style.isBrief && this.depth === 1)) this.write(field);
    else this.text += `@${hex(address)}`;
  }

  /** As Rust's `{:?}` does: `Point { x: 1 }`, `Some(5)`, `(1, 2)`. */
  private writeRustRecord(datum: Datum, type: RecordType, members: Member[]): void {
    if (type.layout()?.variants) {
      const variant = activeVariantOf(datum);
      if (!variant) throw new Unavailable('invalid variant');
      return this.write(variant.of(datum));
    }
    const path = type.name.startsWith('(') ? [] : splitQualifiedName(type.name);
    this.text += path.at(-1)?.replace(/<.*/, '') ?? '';
    if (members.length === 0) return;
    const isTuple = members.every(({ name }) => tupleIndexOf(name));
    this.text += isTuple ? '(' : ' { ';
    members.forEach((member, index) => {
      if (this.isFull) return;
      this.text += (index > 0 ? ', ' : '') + (isTuple ? '' : `${member.name}: `);
      this.write(member.of(datum));
    });
    this.text += isTuple ? ')' : ' }';
  }
}

/** One line in gdb's notation, cut to `maxLength` characters and `...`. */
export function summaryOf(
  datum: Datum,
  format: ValueFormat,
  maxLength: number,
  style = GDB,
): string {
  const writer = new SummaryWriter(format, maxLength, style);
  writer.write(datum);
  const { text } = writer;
  if (text.length <= maxLength) return text;
  return `${text.slice(0, maxLength).replace(/[\ud800-\udbff]$/, '')}...`;
}
