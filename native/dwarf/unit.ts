import { CorruptData, unlessCorrupt } from '../binary/cursor';
import type { AbbreviationTable } from './abbreviations';
import { At, Form, type Language, languageOfCode } from './constants';
import type { Contribution } from './contribution';
import { Die } from './die';
import { DieTree } from './die-tree';
import { type FormSizes, isStringIndexForm, readNumber } from './forms';
import { type FileAddress, Reader } from './reader';
import type { Sections } from './sections';

/** Holds the header and the first entry, which is all that finding a unit by address takes. */
const LONGEST_HEAD = 4096;

const UnitType = { type: 2, skeleton: 4, splitCompile: 5, splitType: 6 } as const;

/** One compilation, type or partial unit. Making it reads only the header and the first entry. */
export class Unit implements FormSizes {
  readonly version: number;
  readonly addressSize: number;
  readonly offsetSize: number;
  readonly abbreviations: AbbreviationTable;
  readonly definedType: { signature: bigint; offset: number } | undefined;
  readonly root: Die;
  readonly littleEndian: boolean;
  private readonly head: Uint8Array;
  private whole: Uint8Array | undefined;
  private readonly dies = new Map<number, Die>();
  private readonly tableBases = new Map<number, number>();
  private entryTree: DieTree | undefined;

  constructor(
    readonly sections: Sections,
    private readonly contribution: Contribution,
    inTypesSection: boolean,
  ) {
    const head = contribution.read(LONGEST_HEAD);
    this.head = head.bytes;
    this.littleEndian = head.littleEndian;
    const offsetSize = (this.offsetSize = head.offsetSize);
    const version = (this.version = head.u16());
    if (version < 2 || version > 5) throw new CorruptData(`DWARF ${version} is not supported`);

    const type = version >= 5 ? head.u8() : undefined;
    const earlyAddressSize = version >= 5 ? head.u8() : undefined;
    const abbreviationsOffset = head.sectionOffset();
    const addressSize = (this.addressSize = earlyAddressSize ?? head.u8());
    if (![2, 4, 8].includes(addressSize)) throw new CorruptData('the address size is invalid');
    if (inTypesSection || type === UnitType.type || type === UnitType.splitType) {
      this.definedType = {
        signature: head.unsigned(8),
        offset: head.sectionOffset(),
      };
    } else if (type === UnitType.skeleton || type === UnitType.splitCompile) {
      head.skip(8);
    }
    const sizes = { version, addressSize, offsetSize };
    this.abbreviations = sections.abbreviations(abbreviationsOffset, sizes);
    this.root = this.readDie(head);
  }

  get size(): number {
    return this.contribution.size;
  }

  /** Undefined in a partial unit, whose entries take the language of the unit that imports it. */
  get language(): Language | undefined {
    const code = this.root.number(At.language);
    return code === undefined ? undefined : languageOfCode(code);
  }

  /** What the entries of range and location lists are relative to. */
  get baseAddress(): FileAddress {
    return this.root.address(At.lowPc) ?? 0;
  }

  get tree(): DieTree {
    return (this.entryTree ??= new DieTree(this));
  }

  readerAt(offset: number, isInRoot = false): Reader {
    const bytes = isInRoot ? this.head : (this.whole ??= this.contribution.read().bytes);
    return new Reader(bytes, this.littleEndian, offset);
  }

  /** The offset counts from the start of the unit, and always gives the same object. */
  dieAt(offset: number): Die | undefined {
    if (offset < this.root.offset) return undefined;
    return this.dies.get(offset) ?? unlessCorrupt(() => this.readDie(this.readerAt(offset)));
  }

  indexedAddress(index: number): FileAddress {
    const position = this.tableBase(At.addrBase) + index * this.addressSize;
    return this.sections.reader('.debug_addr', position).address(this.addressSize);
  }

  /** Turns a `rnglistx` or `loclistx` index into an offset in the section. */
  indexedList(section: '.debug_rnglists' | '.debug_loclists', index: number): number {
    const base = this.tableBase(section === '.debug_rnglists' ? At.rnglistsBase : At.loclistsBase);
    const table = this.sections.reader(section, base + index * this.offsetSize);
    return base + table.number(this.offsetSize);
  }

  /** Reads an attribute of a string form, and gives a reader at the start of the text. */
  seekString(reader: Reader, form: number, sizes: FormSizes = this): Reader | undefined {
    if (form === Form.string) return reader;
    const stored = readNumber(reader, form, sizes);
    if (stored === undefined) return undefined;
    const { sections } = this;
    if (form === Form.strp) return sections.stringAt('.debug_str', stored);
    if (form === Form.lineStrp) return sections.reader('.debug_line_str', stored);
    if (form === Form.gnuStrpAlt || form === Form.strpSup) {
      return sections.supplement?.stringAt('.debug_str', stored);
    }
    if (!isStringIndexForm(form)) return undefined;
    const position = this.tableBase(At.strOffsetsBase) + stored * this.offsetSize;
    const offset = sections.reader('.debug_str_offsets', position).number(this.offsetSize);
    return sections.stringAt('.debug_str', offset);
  }

  private tableBase(attribute: number): number {
    let base = this.tableBases.get(attribute);
    if (base === undefined) {
      base = this.root.number(attribute);
      if (base === undefined) throw new CorruptData('an index has no table');
      this.tableBases.set(attribute, base);
    }
    return base;
  }

  private readDie(reader: Reader): Die {
    const { offset } = reader;
    const abbreviation = this.abbreviations.get(reader.uleb());
    const die = new Die(this, offset, abbreviation, reader.offset);
    this.dies.set(offset, die);
    return die;
  }
}
