import { byStart, type AddressRange } from '../binary/search';
import { SP } from './architecture';
import type { HaltedTarget } from './halted-target';
import { BLOCK_SIZE } from './target-cache';

const BLOCK = BigInt(BLOCK_SIZE);
/** The heap lies between the variables and the main stack, in no section. */
const WIDEST_GAP = 1n << 20n;
const STACK_SAMPLE = 4096n;

/** Joins ranges that are no further apart than `gap`. */
export function joinRanges(ranges: AddressRange[], gap = 0n): AddressRange[] {
  const joined: AddressRange[] = [];
  for (const { start, end } of [...ranges].sort(byStart)) {
    const last = joined.at(-1);
    if (!last || start > last.end + gap) joined.push({ start, end });
    else if (end > last.end) last.end = end;
  }
  return joined;
}

/** What a snapshot should hold. The ELF file does not say how large the RAM is. */
export function ramRanges(target: HaltedTarget): AddressRange[] {
  const { crossings } = target.unwound();
  const pointers = [target.cache.register('sp'), ...crossings.map((at) => at.registers.get(SP))];
  const tops = [target.mainTop(), ...target.tasks().all.map(({ top }) => top)];
  const ranges = [
    ...target.firmware.ram,
    ...target.tasks().all.map(({ bottom }) => ({ start: bottom, end: bottom + STACK_SAMPLE })),
    ...pointers.flatMap((sp) => (sp ? { start: sp, end: sp + STACK_SAMPLE } : [])),
    ...tops.flatMap((top) => (top ? { start: top - 4n, end: top } : [])),
  ];
  const inBlocks = ranges
    .filter(({ start, end }) => target.cache.isMemory(start) && target.cache.isMemory(end - 1n))
    .map(({ start, end }) => ({ start: start & -BLOCK, end: (end + BLOCK - 1n) & -BLOCK }));
  return joinRanges(inBlocks, WIDEST_GAP);
}
