import { Cursor, stringAt } from '../binary/cursor';
import { lastIndexWhere } from '../binary/search';
import type { ElfFile } from './elf-file';
import { ElfMachine, type Section } from './headers';

export interface ElfSymbol {
  /** As in the file, so mangled, but without a version suffix. */
  name: string;
  /** At link time, and without ARM's Thumb bit. */
  address: bigint;
  size: number;
  isFunction: boolean;
}

const NO_TYPE = 0;
const OBJECT = 1;
const FUNCTION = 2;
const INDIRECT_FUNCTION = 10;
const LOCAL = 0;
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
  private sorted?: { indexes: Uint32Array; addresses: Float64Array };

  static of(file: ElfFile, name: '.symtab' | '.dynsym'): SymbolTable | undefined {
    const section = file.section(name);
    const nameSection = section && file.sections[section.link];
    const entries = section && file.contentsOf(section);
    const names = nameSection && file.contentsOf(nameSection);
    return entries && names && new SymbolTable(file, entries, names);
  }

  private constructor(
    private readonly file: ElfFile,
    entries: Uint8Array,
    private readonly names: Uint8Array,
  ) {
    this.cursor = new Cursor(entries, file.littleEndian);
    this.entries = new DataView(entries.buffer, entries.byteOffset, entries.length);
    this.entrySize = file.addressSize === 8 ? 24 : 16;
    this.count = Math.floor(entries.length / this.entrySize);
  }

  /** The function or object that covers the address. One of no size reaches up to the next. */
  at(address: bigint): ElfSymbol | undefined {
    const { indexes, addresses } = (this.sorted ??= this.sortByAddress());
    const wanted = Number(address);
    const last = lastIndexWhere(indexes.length, (i) => addresses[indexes[i]!]! <= wanted);
    if (last < 0) return undefined;
    for (let i = last; i >= Math.max(0, last - MAX_NESTED); i--) {
      const entry = this.entry(indexes[i]!);
      if (wanted < entry.value + entry.size) return this.symbol(indexes[i]!);
    }
    const nearest = this.entry(indexes[last]!);
    return nearest.size === 0 && contains(this.file.sections[nearest.section], address)
      ? this.symbol(indexes[last]!)
      : undefined;
  }

  /** A defined symbol, global if there is one. */
  named(name: string): ElfSymbol | undefined {
    const starts = this.placesOfName(name);
    let local: ElfSymbol | undefined;
    for (let index = 0; starts.length && index < this.count; index++) {
      const start = this.entries.getUint32(index * this.entrySize, this.file.littleEndian);
      if (!starts.includes(start) || !this.hasAddress(index)) continue;
      if (this.entry(index).binding !== LOCAL) return this.symbol(index);
      local ??= this.symbol(index);
    }
    return local;
  }

  /** By position in the table, as relocations refer to symbols. */
  nameOf(index: number): string | undefined {
    if (index >= this.count) return undefined;
    return stringAt(this.names, this.entry(index).name).replace(/@.*/s, '');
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

  /** Link-time addresses of programs are far below 2^53, so plain numbers sort them exactly. */
  private sortByAddress() {
    const addresses = new Float64Array(this.count);
    const rank = new Uint8Array(this.count);
    const usable: number[] = [];
    for (let index = 0; index < this.count; index++) {
      const entry = this.entry(index);
      if (!this.hasAddress(index, entry)) continue;
      addresses[index] = entry.value;
      rank[index] =
        2 * Number(entry.binding !== LOCAL) + Number(this.names[entry.name] !== UNDERSCORE);
      usable.push(index);
    }
    // Of several names for one address, the public one comes last and so is found first.
    usable.sort((a, b) => addresses[a]! - addresses[b]! || rank[a]! - rank[b]!);
    return { indexes: Uint32Array.from(usable), addresses };
  }
}

export function contains(section: Section | undefined, address: bigint): section is Section {
  return !!section && address >= section.address && address - section.address < section.size;
}
