import { D0 } from '../arch/arm';
import { CorruptData, Cursor } from '../binary/cursor';
import { lastIndexWhere } from '../binary/search';
import { NO_BYTES } from '../binary/source';
import type { ElfFile } from '../elf/elf-file';
import { ElfMachine, SegmentType } from '../elf/headers';

/** One step of undoing a prologue, on a virtual stack pointer. */
export type ArmOperation =
  | { kind: 'add'; bytes: number }
  | { kind: 'set-from'; register: number }
  | { kind: 'pop'; registers: number[]; size: 4 | 8 };

/** Finds the operations for a link-time address. It may throw CorruptData. */
export type ExidxFinder = (address: bigint) => ArmOperation[] | undefined;

const ENTRY_SIZE = 8;
const CANNOT_UNWIND = 1;
const FINISH = 0xb0;
const LR = 14;
const MAX_TABLE_ENTRY_SIZE = 4 * (2 + 255);

const isCompact = (word: number) => word >>> 31 === 1;
const signed31 = (word: number) => (word << 1) >> 1;
const bytesOf = (word: number) => [24, 16, 8, 0].map((shift) => (word >>> shift) & 0xff);
const run = (first: number, count: number) => Array.from({ length: count }, (_, i) => first + i);

export const registersInMask = (mask: number, first = 0) =>
  run(first, 16).filter((register) => mask & (1 << (register - first)));

/** The instruction bytes of an entry in `.ARM.extab`. */
function tableInstructions(cursor: Cursor): number[] {
  const first = cursor.u32();
  let bytes: number[];
  if (!isCompact(first)) {
    // After the address of a personality routine, gcc's and LLVM's put a count and instructions.
    bytes = bytesOf(cursor.u32());
  } else if (first >>> 24 === 0x80) {
    return bytesOf(first).slice(1);
  } else {
    bytes = bytesOf(first).slice(1);
  }
  for (let words = bytes.shift()!; words > 0; words--) bytes.push(...bytesOf(cursor.u32()));
  return bytes;
}

/** Decodes the instructions of the Exception Handling ABI for the Arm Architecture. */
export function decodeExidx(instructions: number[]): ArmOperation[] | undefined {
  const cursor = new Cursor(Uint8Array.from(instructions));
  const operations: ArmOperation[] = [];
  const add = (bytes: number) => operations.push({ kind: 'add', bytes });
  const pop = (registers: number[]) => operations.push({ kind: 'pop', registers, size: 4 });
  const popDoubles = (first: number, count: number) =>
    operations.push({ kind: 'pop', registers: run(D0 + first, count), size: 8 });

  while (!cursor.atEnd) {
    const op = cursor.u8();
    if (op === FINISH) break;
    if (op < 0x80) {
      add((((op & 0x3f) << 2) + 4) * (op & 0x40 ? -1 : 1));
    } else if (op < 0x90) {
      const mask = ((op & 0xf) << 8) | cursor.u8();
      // An empty mask means "refuse to unwind".
      if (mask === 0) return undefined;
      pop(registersInMask(mask, 4));
    } else if (op < 0xa0) {
      operations.push({ kind: 'set-from', register: op & 0xf });
    } else if (op < 0xb0) {
      pop([...run(4, (op & 7) + 1), ...(op & 8 ? [LR] : [])]);
    } else if (op === 0xb1) {
      pop(registersInMask(cursor.u8() & 0xf));
    } else if (op === 0xb2) {
      add(0x204 + cursor.uleb() * 4);
    } else if (op === 0xb3 || op === 0xc8 || op === 0xc9) {
      const range = cursor.u8();
      popDoubles((range >> 4) + (op === 0xc8 ? 16 : 0), (range & 0xf) + 1);
      // FSTMFDX stores one word more than its registers.
      if (op === 0xb3) add(4);
    } else if ((op & 0xf8) === 0xb8 || (op & 0xf8) === 0xd0) {
      popDoubles(8, (op & 7) + 1);
      if (op < 0xc0) add(4);
    } else {
      throw new CorruptData(`ARM unwind instruction ${op} is not supported`);
    }
  }
  return operations;
}

export function exidxFinder(file: ElfFile): ExidxFinder | undefined {
  const segment = file.machine === ElfMachine.arm && file.segment(SegmentType.armExidx);
  if (!segment) return undefined;
  const table = new Cursor(file.source.read(segment.offset, segment.fileSize), file.littleEndian);
  const count = Math.floor(table.end / ENTRY_SIZE);
  const targetOf = (offset: number) => offset + signed31(table.seek(offset).u32());

  return (address) => {
    const distance = Number(address - segment.address);
    const index = lastIndexWhere(count, (i) => targetOf(i * ENTRY_SIZE) <= distance);
    if (index < 0) return undefined;
    const offset = index * ENTRY_SIZE + 4;
    const word = table.seek(offset).u32();
    if (word === CANNOT_UNWIND) return undefined;
    if (isCompact(word)) return decodeExidx(bytesOf(word).slice(1));
    const entry = file.sourceAt(segment.address + BigInt(targetOf(offset)));
    const bytes = entry?.read(0, MAX_TABLE_ENTRY_SIZE) ?? NO_BYTES;
    return decodeExidx(tableInstructions(new Cursor(bytes, file.littleEndian)));
  };
}
