import type { AddressRange } from '../../../native/binary/search';
import { ElfFile } from '../../../native/elf/elf-file';
import { loadedRange } from '../../../native/elf/image';
import { withElf } from '../../../native/elf/with-elf';
import { textOf, tupleOf } from '../mi/fields';
import type { MiTuple } from '../mi/parser';

const PAGE = 0x1000n;

/** Undefined for a library whose file gdb has not found. */
export function rangeOfLibrary(record: MiTuple): AddressRange | undefined {
  const range = tupleOf(record, 'ranges') ?? {};
  const [from, to] = [textOf(range, 'from'), textOf(range, 'to')];
  return from && to ? { start: BigInt(from), end: BigInt(to) } : undefined;
}

/** An older gdb gives a library's .text as its range, and a newer one all of its pages. */
export function textAddressOf(path: string, { start, end }: AddressRange): bigint {
  const file = start % PAGE === 0n && end % PAGE === 0n ? ElfFile.tryOpen(path) : undefined;
  if (!file) return start;
  return withElf(file, () => {
    const text = file.sections.find(({ name }) => name === '.text');
    if (!text || BigInt(text.size) === end - start) return start;
    return start + text.address - loadedRange(file, 0n).start;
  });
}
