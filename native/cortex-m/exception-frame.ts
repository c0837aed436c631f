import { D0 } from '../arch/arm';
import { readWords } from '../binary/words';
import type { Frame, FrameRegisters, UnwindTarget } from '../unwind/frame';
import { isReturnAddress } from '../unwind/without-tables';
import { FPSCR, LR, PC, S0, SP, XPSR, cortexM, exceptionIn, hasBit } from './architecture';
import { contentAt, type FirmwareTarget } from './outside-code';
import type { FloatContext } from './system-control';

export const BASIC_FRAME_SIZE = 0x20n;
const BASIC_FRAME = [0, 1, 2, 3, 12, LR, PC, XPSR];
const FLOAT_PART_SIZE = 0x48n;
const UPPER_FLOATS_SIZE = 0x40n;
/** A signature, a reserved word, and r4 to r11. */
const SECURE_PART_SIZE = 0x28n;
const SIGNATURE = 0xfefa125an;
const XPSR_RESERVED = 0x00c0_0000n;
const XPSR_PADDED = 9;
export const XPSR_THUMB = 24;

/** What EXC_RETURN says. The older architectures set the bits that ARMv8-M gave a meaning. */
export interface ExceptionReturn {
  toThread: boolean;
  /** The handler's CONTROL.SPSEL, which says nothing of the other security state. */
  selectsPsp: boolean;
  hasFloats: boolean;
  isHandlerSecure: boolean;
  isFrameSecure: boolean;
  hasSecurePart: boolean;
}

/** With or without its lowest bit, which the unwinder takes for the Thumb bit. */
export const isExceptionReturn = (value: bigint | undefined): value is bigint =>
  value !== undefined && (value & 0xffffff82n) === 0xffffff80n;

export function decodeExceptionReturn(value: bigint): ExceptionReturn {
  const [isHandlerSecure, isFrameSecure] = [hasBit(value, 0), hasBit(value, 6)];
  return {
    toThread: hasBit(value, 3),
    selectsPsp: hasBit(value, 2),
    hasFloats: !hasBit(value, 4),
    isHandlerSecure,
    isFrameSecure,
    hasSecurePart: isFrameSecure && (!isHandlerSecure || !hasBit(value, 5)),
  };
}

export function encodeExceptionReturn(to: 'handler' | 'msp' | 'psp', hasFloats: boolean): bigint {
  return { handler: 0xffffffe1n, msp: 0xffffffe9n, psp: 0xffffffedn }[to] | (hasFloats ? 0n : 16n);
}

export const basicFrameAt = (address: bigint, { hasSecurePart }: ExceptionReturn) =>
  hasSecurePart ? address + SECURE_PART_SIZE : address;

export interface Likeness {
  /** `bad-jump` is a frame whose pc is rubbish, but whose lr is not. */
  kind: 'whole' | 'bad-jump';
  pc: bigint;
  isThread: boolean;
}

/** Whether the words at an address look like those that the processor stacks. */
export function likenessAt(target: FirmwareTarget, address: bigint): Likeness | undefined {
  if (address % 4n) return undefined;
  const [lr, pc, xpsr] = readWords(target.memory, cortexM, address + 20n, 3);
  if (pc === undefined || xpsr === undefined || xpsr & XPSR_RESERVED) return undefined;
  const isThread = exceptionIn(xpsr) === 0;
  // A kernel may leave the Thumb bit on the entry of a task that has yet to run.
  const isEntry = target.moduleAt(pc)?.symbolAt(pc)?.address === pc - 1n;
  if (pc % 2n && !isEntry) return undefined;
  const isCode = () => target.moduleAt(pc) ?? contentAt(target, pc) === 'code';
  if (hasBit(xpsr, XPSR_THUMB) && isCode()) return { kind: 'whole', pc, isThread };
  const wasCalled = hasBit(lr, 0) && !isExceptionReturn(lr) && isReturnAddress(target, lr);
  return wasCalled ? { kind: 'bad-jump', pc, isThread } : undefined;
}

/** Sets singles from s`first` up, and the doubles that they make. */
export function setFloats(registers: FrameRegisters, first: number, words: bigint[]): void {
  words.forEach((word, at) => {
    registers.set(S0 + first + at, word);
    if (at % 2) registers.set(D0 + (first + at - 1) / 2, (word << 32n) | words[at - 1]!);
  });
}

export type Unstacked = { frame: Frame; isSigned: boolean } | undefined;

/** Does to `registers` what an exception return would. Undefined if the frame cannot be read. */
export function unstack(
  { memory }: UnwindTarget,
  registers: FrameRegisters,
  address: bigint,
  kind: ExceptionReturn,
  floatContext: () => FloatContext,
): Unstacked {
  const words = (at: bigint, count: number) => readWords(memory, cortexM, at, count);
  const basic = basicFrameAt(address, kind);
  const stacked = words(basic, BASIC_FRAME.length);
  if (stacked.length < BASIC_FRAME.length) return undefined;
  BASIC_FRAME.forEach((number, at) => registers.set(number, stacked[at]));

  let isSigned = true;
  if (kind.hasSecurePart) {
    const [signature = 0n, , ...saved] = words(address, 10);
    isSigned = signature >> 1n === SIGNATURE >> 1n;
    saved.forEach((word, at) => registers.set(4 + at, word));
  }

  let end = basic + BASIC_FRAME_SIZE;
  if (kind.hasFloats) {
    const { reservedAt, isPending, isSecureWide } = floatContext();
    const isWide = kind.isFrameSecure && isSecureWide;
    if (!isPending || reservedAt !== end) {
      const lower = words(end, 17);
      setFloats(registers, 0, lower.slice(0, 16));
      registers.set(FPSCR, lower[16]);
      if (isWide) setFloats(registers, 16, words(end + FLOAT_PART_SIZE, 16));
    }
    end += FLOAT_PART_SIZE + (isWide ? UPPER_FLOATS_SIZE : 0n);
  }

  const xpsr = registers.get(XPSR)!;
  registers.set(SP, hasBit(xpsr, XPSR_PADDED) ? end + 4n : end);
  registers.set(XPSR, xpsr & ~(1n << BigInt(XPSR_PADDED)));
  const pc = registers.get(PC)! & cortexM.codeMask;
  return { frame: { pc, registers, interrupted: true, guessed: false }, isSigned };
}
