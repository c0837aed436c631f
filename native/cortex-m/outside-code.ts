import { OUTSIDE_ELF } from '../../app/crash-report-text';
import { CALL_WINDOW } from '../arch/architecture';
import { hex } from '../binary/hex';
import type { UnwindTarget } from '../unwind/frame';
import { cortexM, hasBit } from './architecture';
import type { Firmware } from './firmware';
import { VECTORS_SIZE } from './image';

const FIRST_RAM = 0x2000_0000n;

export interface FirmwareTarget extends UnwindTarget {
  /** Whether no file accounts for an address, as with a bootloader's that was not given, or ROM. */
  isOutside(address: bigint): boolean;
}

/** The heap and the main stack are in no section, and are the firmware's all the same. */
export function isOutsideFiles(firmware: Firmware, top: () => bigint | undefined, at: bigint) {
  if (firmware.sectionAt(at)) return false;
  const isAboveData = firmware.ram.some(({ start }) => start <= at && at >> 24n === start >> 24n);
  return !isAboveData || at >= (top() ?? 0n);
}

/** By the default memory map. External memory is never read, since it may be a device. */
const mayBeFlash = (address: bigint) =>
  address < FIRST_RAM || [0x60n, 0x70n, 0x90n].includes(address >> 24n);

/**
 * What the target has at an address outside the files: `code`, as far as one can tell, or `unknown`
 * where flash may be that cannot be read. Undefined where nothing could run.
 */
export function contentAt(target: FirmwareTarget, address: bigint): 'code' | 'unknown' | undefined {
  // A pc among the first vectors came from a null pointer, whatever is mapped there.
  if (address < VECTORS_SIZE || !target.isOutside(address)) return undefined;
  const bytes = target.memory.read(address, 4);
  if (bytes.length === 0) return mayBeFlash(address) ? 'unknown' : undefined;
  const isBlank = [0, 0xff].some((fill) => bytes.every((byte) => byte === fill));
  return isBlank ? undefined : 'code';
}

/** Whether a value leads outside the files, to just after a call. It costs a read of the target. */
export function returnsOutside(target: FirmwareTarget, value: bigint | undefined): boolean {
  if (!hasBit(value, 0) || contentAt(target, value! - 5n) !== 'code') return false;
  const before = target.memory.read(value! - 1n - BigInt(CALL_WINDOW), CALL_WINDOW);
  return before.length === CALL_WINDOW && cortexM.endsWithCall(before);
}

export const adviceFor = (address: bigint) =>
  `${hex(address)} is ${OUTSIDE_ELF}. If it is in a bootloader, an application or the other side of TrustZone, add that ELF file too.`;
