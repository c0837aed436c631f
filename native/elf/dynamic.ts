import { Cursor, stringAt } from '../binary/cursor';
import type { ElfFile } from './elf-file';
import { SegmentType } from './headers';

const Tag = { end: 0n, needed: 1n, strings: 5n, rpath: 15n, runpath: 29n };
const MAX_TABLE_BYTES = 1 << 16;
const MAX_TEXT = 1 << 14;

/** What a file asks of the dynamic linker. */
export interface Linking {
  needed: string[];
  /** Searched before LD_LIBRARY_PATH, and for the needs of its libraries too. */
  rpath?: string;
  /** Searched after it. A file that has this has its `rpath` passed over. */
  runpath?: string;
}

export function linkingOf(file: ElfFile): Linking {
  const segment = file.segment(SegmentType.dynamic);
  if (!segment) return { needed: [] };
  const bytes = file.source.read(segment.offset, Math.min(segment.fileSize, MAX_TABLE_BYTES));
  const cursor = new Cursor(bytes, file.littleEndian);
  const entries: { tag: bigint; value: bigint }[] = [];
  while (cursor.remaining >= 2 * file.addressSize && entries.at(-1)?.tag !== Tag.end) {
    const tag = cursor.unsigned(file.addressSize);
    entries.push({ tag, value: cursor.unsigned(file.addressSize) });
  }
  const table = entries.find(({ tag }) => tag === Tag.strings);
  const strings = table && file.sourceAt(table.value);
  const textsOf = (wanted: bigint) =>
    entries.flatMap(({ tag, value }) =>
      tag === wanted && strings && value < strings.size
        ? stringAt(strings.read(Number(value), MAX_TEXT))
        : [],
    );
  const [runpath] = textsOf(Tag.runpath);
  const [rpath] = runpath === undefined ? textsOf(Tag.rpath) : [];
  return { needed: textsOf(Tag.needed).filter(Boolean), rpath, runpath };
}
