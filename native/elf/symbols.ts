import { Cursor, stringAt } from '../binary/cursor';
import { lastIndexWhere } from '../binary/search';
import type { ElfFile } from './elf-file';
import { ElfMachine, SectionFlag, type Section } from './headers';
import { type SymbolVersion, dynamicVersions, versionInName } from './symbol-versions';

export interface ElfSymbol {
  /** As in the file, so mangled, but without a version suffix. */
  name: string;
  /** At link time, and without ARM's Thumb bit. */
  address: bigint;
  size: number;
  isFunction: boolean;
  /** In firmware, the other names of this address that only stand for this one. */
  aliases?: string[];
}

/** One of the names that an address has. */
export interface SymbolName extends ElfSymbol {
  binding: 'local' | 'global' | 'weak';
  /** It has no type, and is in a section of code, as assembly leaves its labels. */
  isLabel: boolean;
}

/** As `ElfSymbol`, but cheap enough to make for a whole table. */
export interface ListedSymbol {
  name: string;
  /** For a thread-local variable, its offset in each thread's block. */
  address: number;
  size: number;
  isThreadLocal: boolean;
}

const NO_TYPE = 0;
const OBJECT = 1;
const FUNCTION = 2;
const THREAD_LOCAL = 6;
const INDIRECT_FUNCTION = 10;
const LOCAL = 0;
const WEAK = 2;
const UNDERSCORE = 0x5f;
const FIRST_RESERVED_SECTION = 0xff00;
const AT_SIGN = 0x40;
const DOLLAR = 0x24;
/** How far back to look for a symbol that encloses others, such as a function with labels in it. */
const MAX_NESTED = 16;

/** `.symtab` or `.dynsym`. Entries stay as bytes, and only the names that are asked for are decoded. */
export class SymbolTable {
  private readonly cursor: Cursor;
  private readonly entries: DataView;
  private readonly entrySize: number;
  private readonly count: number;
  private sorted?: { order: Uint32Array; addresses: Float64Array };
  private versions?: (index: number) => SymbolVersion;

  static of(file: ElfFile, name: '.symtab' | '.dynsym'): SymbolTable | undefined {
    const section = file.section(name);
    const nameSection = section && file.sections[section.link];
    const entries = section && file.contentsOf(section);
    const names = nameSection && file.contentsOf(nameSection);
    return entries && names && new SymbolTable(file, entries, names, name === '.dynsym');
  }

  private constructor(
    private readonly file: ElfFile,
    entries: Uint8Array,
    private readonly names: Uint8Array,
    private readonly isDynamic: boolean,
  ) {
    this.cursor = new Cursor(entries, file.littleEndian);
    this.entries = new DataView(entries.buffer, entries.byteOffset, entries.length);
    this.entrySize = file.addressSize === 8 ? 24 : 16;
    this.count = Math.floor(entries.length / this.entrySize);
  }

  /** The function or object that covers the address. One of no size reaches up to the next. */
  at(address: bigint): ElfSymbol | undefined {
    const wanted = Number(address);
    const nearby = this.symbolsUpTo(wanted);
    for (const index of nearby) {
      const { value, size } = this.entry(index);
      if (wanted < value + size) return this.symbol(index);
    }
    const [nearest] = nearby;
    if (nearest === undefined) return undefined;
    const { size, section } = this.entry(nearest);
    return size === 0 && contains(this.file.sections[section], address)
      ? this.symbol(nearest)
      : undefined;
  }

  /** Every symbol that starts at the address. */
  namesOf(address: bigint): SymbolName[] {
    return this.symbolsUpTo(Number(address)).flatMap((index) => {
      const { value, type, binding, section } = this.entry(index);
      if (value !== Number(address)) return [];
      const isCode = !!((this.file.sections[section]?.flags ?? 0) & SectionFlag.execute);
      return {
        ...this.symbol(index),
        binding: binding === LOCAL ? 'local' : binding === WEAK ? 'weak' : 'global',
        isLabel: type === NO_TYPE && isCode,
      };
    });
  }

  /** A defined symbol: global if there is one, and in its default version. */
  named(name: string): ElfSymbol | undefined {
    const defined = this.indexesOf(name).filter((index) => this.hasAddress(index));
    const global = defined.filter((index) => this.entry(index).binding !== LOCAL);
    const best = global.find((index) => !this.versionOf(index).isHidden) ?? global[0] ?? defined[0];
    return best === undefined ? undefined : this.symbol(best);
  }

  /** The version that the file asks for, if it takes the symbol from another. */
  imported(name: string): SymbolVersion | undefined {
    const index = this.indexesOf(name).find((each) => this.entry(each).section === 0);
    return index === undefined ? undefined : this.versionOf(index);
  }

  /** What the dynamic linker gives a file that asks for the symbol in that version, or in none. */
  exported(name: string, wanted: string | undefined): ElfSymbol | undefined {
    const index = this.indexesOf(name).find((each) => {
      if (!this.hasAddress(each) || this.entry(each).binding === LOCAL) return false;
      const version = this.versionOf(each);
      return wanted && version.name ? version.name === wanted : !version.isHidden;
    });
    return index === undefined ? undefined : this.symbol(index);
  }

  /** The defined functions, or else the variables, by address. */
  list(functions: boolean): ListedSymbol[] {
    const listed: ListedSymbol[] = [];
    // Cutting names from one string is several times as fast as decoding each.
    const text = Buffer.from(this.names.buffer, this.names.byteOffset, this.names.length).toString(
      'latin1',
    );
    const isPlain = !/[\x80-\xff]/.test(text);
    const nameAt = (start: number) => {
      const name = text.slice(start, text.indexOf('\0', start));
      return name.includes('@') ? name.slice(0, name.indexOf('@')) : name;
    };
    for (const index of (this.sorted ??= this.sortByAddress()).order) {
      const entry = this.entry(index);
      const { type, section, value, size } = entry;
      const isThreadLocal = type === THREAD_LOCAL && section !== 0;
      // Assembly leaves symbols with no type, and so does a linker script.
      const isCode = (this.file.sections[section]?.flags ?? 0) & SectionFlag.execute;
      const isFunction = type === NO_TYPE ? !!isCode : type !== OBJECT && !isThreadLocal;
      if (isFunction === functions && (isThreadLocal || this.hasAddress(index, entry)))
        listed.push({
          name: isPlain ? nameAt(entry.name) : (this.nameOf(index) ?? ''),
          address: value,
          size,
          isThreadLocal,
        });
    }
    return listed;
  }

  /** By position in the table, as relocations refer to symbols. */
  nameOf(index: number): string | undefined {
    if (index >= this.count) return undefined;
    return stringAt(this.names, this.entry(index).name).replace(/@.*/s, '');
  }

  private indexesOf(name: string): number[] {
    const starts = this.placesOfName(name);
    const indexes: number[] = [];
    for (let index = 0; starts.length && index < this.count; index++) {
      const start = this.entries.getUint32(index * this.entrySize, this.file.littleEndian);
      if (starts.includes(start)) indexes.push(index);
    }
    return indexes;
  }

  private versionOf(index: number): SymbolVersion {
    if (this.isDynamic) return (this.versions ??= dynamicVersions(this.file, this.names))(index);
    return versionInName(stringAt(this.names, this.entry(index).name));
  }

  /** A name can be stored more than once, and as the tail of a longer one. */
  private placesOfName(name: string): number[] {
    const names = Buffer.from(this.names.buffer, this.names.byteOffset, this.names.length);
    const text = Buffer.from(name);
    const places: number[] = [];
    for (let at = name ? names.indexOf(text) : -1; at >= 0; at = names.indexOf(text, at + 1)) {
      const next = names[at + text.length];
      if (next === 0 || next === AT_SIGN) places.push(at);
    }
    return places;
  }

  private symbol(index: number): ElfSymbol {
    const { value, size, type } = this.entry(index);
    const isFunction = type === FUNCTION || type === INDIRECT_FUNCTION;
    return { name: this.nameOf(index) ?? '', address: BigInt(value), size, isFunction };
  }

  private entry(index: number) {
    const { addressSize, machine } = this.file;
    const start = index * this.entrySize;
    const cursor = this.cursor.seek(start);
    const name = cursor.u32();
    const info = cursor.seek(start + (addressSize === 8 ? 4 : 12)).u8();
    cursor.skip(1);
    const section = cursor.u16();
    const stored = cursor.seek(start + addressSize).number(addressSize);
    const size = cursor.number(addressSize);
    const type = info & 0xf;
    const isThumb = machine === ElfMachine.arm && type !== OBJECT && stored % 2 === 1;
    return { name, type, binding: info >> 4, section, value: stored - Number(isThumb), size };
  }

  private hasAddress(index: number, entry = this.entry(index)): boolean {
    const { type, section, name } = entry;
    if (section === 0 || section >= FIRST_RESERVED_SECTION || !this.names[name]) return false;
    // ARM marks where code and data begin with symbols such as $t and $d.
    if (type === NO_TYPE) return this.names[name] !== DOLLAR;
    return type === OBJECT || type === FUNCTION || type === INDIRECT_FUNCTION;
  }

  /** The last few symbols that start at or before the address, nearest first. */
  private symbolsUpTo(address: number): number[] {
    const { addresses, order } = (this.sorted ??= this.sortByAddress());
    const found: number[] = [];
    let i = lastIndexWhere(order.length, (each) => addresses[order[each]!]! <= address);
    for (; i >= 0; i--) {
      const index = order[i]!;
      const isAlias = addresses[index] === addresses[found.at(-1) ?? -1];
      if (found.length >= MAX_NESTED && !isAlias) break;
      if (this.hasAddress(index)) found.push(index);
    }
    return found.sort((a, b) => addresses[b]! - addresses[a]! || this.rank(b) - this.rank(a));
  }

  /** Of several names for one address, the public one is best. */
  private rank(index: number): number {
    const { binding, name } = this.entry(index);
    return 2 * Number(binding !== LOCAL) + Number(this.names[name] !== UNDERSCORE);
  }

  /** Link-time addresses of programs are far below 2^53, so plain numbers sort them exactly. */
  private sortByAddress() {
    const { entries, entrySize, count } = this;
    const { addressSize, littleEndian, machine } = this.file;
    const [low, high] = addressSize === 4 ? [4, -1] : littleEndian ? [8, 12] : [12, 8];
    const addresses = new Float64Array(count);
    const order = new Uint32Array(count);
    for (let index = 0, at = 0; index < count; index++, at += entrySize) {
      const upper = high < 0 ? 0 : entries.getUint32(at + high, littleEndian);
      addresses[index] =
        machine === ElfMachine.arm
          ? this.entry(index).value
          : upper * 2 ** 32 + entries.getUint32(at + low, littleEndian);
      order[index] = index;
    }
    return { addresses, order: order.sort((a, b) => addresses[a]! - addresses[b]!) };
  }
}

export function contains(section: Section | undefined, address: bigint): section is Section {
  return !!section && address >= section.address && address - section.address < section.size;
}
