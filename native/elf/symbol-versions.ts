import { CorruptData, Cursor, stringAt } from '../binary/cursor';
import type { ElfFile } from './elf-file';

export interface SymbolVersion {
  /** Such as GLIBC_2.3.2. Absent for a symbol with none. */
  name?: string;
  /** Kept for old programs: no new link, and no lookup by name alone, gets it. */
  isHidden: boolean;
}

const HIDDEN = 0x8000;
const MOST_VERSIONS = 0x7fff;
/** Numbers below it stand for "local" and "global". */
const FIRST_NAMED = 2;

/** The offsets of a list's entries, each of which holds the distance to the next at `nextAt`. */
function* chain(cursor: Cursor, start: number, nextAt: number): Generator<number> {
  for (let at = start, step = 1; step > 0; at += step) {
    yield at;
    step = cursor.seek(at + nextAt).u32();
  }
}

/** Where the name of each version that the file defines or needs is, by the version's number. */
function readNameOffsets(file: ElfFile): Map<number, number> {
  const offsets = new Map<number, number>();
  const [defined, needed] = ['.gnu.version_d', '.gnu.version_r'].map((section) => {
    const bytes = file.sectionBytes(section);
    return bytes && new Cursor(bytes, file.littleEndian);
  });
  try {
    if (defined) {
      for (const at of chain(defined, 0, 16)) {
        const nameEntry = at + defined.seek(at + 12).u32();
        offsets.set(defined.seek(at + 4).u16(), defined.seek(nameEntry).u32());
      }
    }
    if (!needed) return offsets;
    let entriesLeft = MOST_VERSIONS;
    for (const library of chain(needed, 0, 12)) {
      for (const at of chain(needed, library + needed.seek(library + 8).u32(), 12)) {
        if (entriesLeft-- === 0) return offsets;
        offsets.set(needed.seek(at + 6).u16(), needed.u32());
      }
    }
  } catch (error) {
    if (!(error instanceof CorruptData)) throw error;
  }
  return offsets;
}

/** Gives the version of each entry of `.dynsym`, whose strings are `names`. */
export function dynamicVersions(file: ElfFile, names: Uint8Array) {
  const numbers = file.sectionBytes('.gnu.version');
  const offsets = readNameOffsets(file);
  return (index: number): SymbolVersion => {
    if (!numbers || numbers.length < 2 * index + 2) return { isHidden: false };
    const stored = new Cursor(numbers, file.littleEndian, 2 * index).u16();
    const number = stored & ~HIDDEN;
    const offset = number >= FIRST_NAMED ? offsets.get(number) : undefined;
    const name = offset === undefined ? undefined : stringAt(names, offset);
    return { name, isHidden: stored >= HIDDEN };
  };
}

/** `.symtab` has it in the symbol's name: `name@OLD`, or `name@@DEFAULT`. */
export function versionInName(symbol: string): SymbolVersion {
  const [, marks, name] = /(@@?)(.*)/s.exec(symbol) ?? [];
  return { name, isHidden: marks === '@' };
}
