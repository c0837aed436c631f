import { D0 } from '../arch/arm';
import { Cursor } from '../binary/cursor';
import { registersInMask, type ArmOperation } from './exidx';
import { exidxPlan } from './exidx-plan';
import { lookupAddress, type UnwindMethod, type UnwindTarget } from './frame';
import { asGuess, guess, isReturnAddress } from './without-tables';

const MAX_FUNCTION_SIZE = 4096;
const MAX_PROLOGUE_SIZE = 64;
const MAX_CANDIDATES = 3;
const LR_BIT = 1 << 14;

const pop = (registers: number[]): ArmOperation => ({ kind: 'pop', registers, size: 4 });
const add = (bytes: number): ArmOperation => ({ kind: 'add', bytes });
const rotateRight = (value: number, bits: number) => ((value >>> bits) | (value << -bits)) >>> 0;
const matches = (word: number, mask: number, bits: number) => (word & mask) >>> 0 === bits;

/** push and vpush, whose 32-bit forms are the same in ARM and Thumb code. */
function undoPush(word: number): ArmOperation | undefined {
  if (word >>> 16 === 0xe92d) return pop(registersInMask(word));
  if (!matches(word, 0xffff0f00, 0xed2d0b00)) return undefined;
  const first = D0 + ((word >> 12) & 0xf);
  const registers = Array.from({ length: (word & 0xff) / 2 }, (_, i) => first + i);
  return { kind: 'pop', registers, size: 8 };
}

/** Reads one instruction, and says how to undo it if it moves the stack pointer. */
function undoArm(cursor: Cursor): ArmOperation | undefined {
  const word = cursor.u32();
  // str rt, [sp, #-4]!
  if (matches(word, 0xffff0fff, 0xe52d0004)) return pop([(word >> 12) & 0xf]);
  // sub sp, sp, #constant
  if (word >>> 12 === 0xe24dd) return add(rotateRight(word & 0xff, (word >> 7) & 0x1e));
  return undoPush(word);
}

function undoThumb(cursor: Cursor): ArmOperation | undefined {
  const half = cursor.u16();
  if (half >> 9 === 0xb400 >> 9) return pop(registersInMask((half & 0xff) | ((half & 0x100) << 6)));
  if (half >> 7 === 0xb080 >> 7) return add((half & 0x7f) * 4);
  if (half < 0xe800 || cursor.remaining < 2) return undefined;

  const word = ((half << 16) | cursor.u16()) >>> 0;
  const constant = ((word >> 15) & 0x800) | ((word >> 4) & 0x700) | (word & 0xff);
  // str rt, [sp, #-4]! and strd rt, rt2, [sp, #-8]!
  if (matches(word, 0xffff0fff, 0xf84d0d04)) return pop([(word >> 12) & 0xf]);
  if (matches(word, 0xffff00ff, 0xe96d0002)) return pop([(word >> 12) & 0xf, (word >> 8) & 0xf]);
  // subw sp, sp, #constant, and sub.w with its rotated constant
  if (matches(word, 0xfbff8f00, 0xf2ad0d00)) return add(constant);
  if (matches(word, 0xfbff8f00, 0xf1ad0d00)) {
    return add(constant < 0x100 ? constant : rotateRight(0x80 | (constant & 0x7f), constant >> 7));
  }
  return undoPush(word);
}

function undoPrologue(code: Uint8Array, isThumb: boolean): ArmOperation[] {
  const cursor = new Cursor(code.subarray(0, MAX_PROLOGUE_SIZE));
  const operations: ArmOperation[] = [];
  while (cursor.remaining >= (isThumb ? 2 : 4)) {
    const operation = isThumb ? undoThumb(cursor) : undoArm(cursor);
    if (!operation) continue;
    // A second push of lr is the next function's.
    const savesLink = (each: ArmOperation) => each.kind === 'pop' && each.registers.includes(14);
    if (savesLink(operation) && operations.some(savesLink)) break;
    operations.unshift(operation);
  }
  return operations;
}

/** Where a function with no symbol may start: at the nearest pushes of lr before the pc. */
function likelyStarts({ memory }: UnwindTarget, pc: bigint): bigint[] {
  const starts: bigint[] = [];
  for (let back = 2; back <= MAX_FUNCTION_SIZE && starts.length < MAX_CANDIDATES; back += 2) {
    const cursor = new Cursor(memory.read(pc - BigInt(back), 4));
    if (cursor.remaining < 4) break;
    const [first, second] = [cursor.u16(), cursor.u16()];
    const isWide = (first === 0xe92d && second & LR_BIT) || (second === 0xe92d && first & LR_BIT);
    if (isWide || first >> 8 === 0xb5) starts.push(pc - BigInt(back));
  }
  return starts;
}

/**
 * Guesses from a function's first instructions. 32-bit ARM needs this: Thumb code has no chain of
 * frame pointers, and C code has no unwind tables by default, not even libc's `abort`.
 */
export const armPrologue: UnwindMethod = (target, frame) => {
  const { pc } = frame;
  if (target.architecture.name !== 'arm') return undefined;
  const symbol = target.moduleAt(pc)?.symbolAt(lookupAddress(frame));
  const plans = (symbol ? [symbol.address] : likelyStarts(target, pc)).flatMap((start) => {
    const code = target.memory.read(start, Math.min(Number(pc - start), MAX_PROLOGUE_SIZE));
    return [true, false]
      .map((isThumb) => undoPrologue(code, isThumb))
      .filter((operations) => operations.length)
      .map((operations) => exidxPlan(target, operations));
  });
  return (each) => {
    const steps = plans.map((plan) => plan(each));
    return (
      asGuess(steps.find(({ caller }) => isReturnAddress(target, caller?.pc))) ??
      guess(target, each)
    );
  };
};
