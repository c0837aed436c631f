import { readWords } from '../../binary/words';
import { FrameRegisters } from '../../unwind/frame';
import { cortexM } from '../architecture';
import {
  decodeExceptionReturn,
  encodeExceptionReturn,
  isExceptionReturn,
  likenessAt,
  setFloats,
  unstack,
} from '../exception-frame';
import type { FirmwareTarget } from '../outside-code';
import { wordAt } from '../system-control';
import type { KernelLayout } from './layout';
import type { Task } from './tasks';

/** What a port's PendSV saves below the hardware's frame, as indexes of words from the lowest. */
interface Port {
  r4: number;
  excReturn?: number;
  /** Without s16 to s31, which follow if the task uses floats. */
  size: number;
}

/** ARMv8-M's ports put their special registers first, and end with EXC_RETURN and r4 to r11. */
const withWordsFirst = (count: number): Port => ({
  excReturn: count,
  r4: count + 1,
  size: count + 9,
});

/** No symbol tells the ports apart, so each is tried. One that saves EXC_RETURN is sure of itself. */
const PORTS: Port[] = [
  // CM4F and CM7.
  { r4: 0, excReturn: 8, size: 9 },
  // CM0 from 11.1. CM33 and its kin, with PSPLIM, and CONTROL, a Secure context or a PAC key.
  ...[0, 1, 2, 3, 5, 6].map(withWordsFirst),
  // CM4 with the MPU, before 10.6.
  { r4: 1, excReturn: 9, size: 10 },
  // CM3, and CM0 before 11.1.
  { r4: 0, size: 8 },
  // CM3 with the MPU, before 10.6.
  { r4: 1, size: 9 },
];

const UPPER_FLOATS = 16;
/** A switch of tasks has made the processor write the floats. */
const floatsWritten = () => ({ isPending: false, isSecureWide: false });

interface Saved {
  excReturn: bigint;
  r4At: bigint;
  upperFloatsAt: bigint;
  frameAt: bigint;
}

function onStack({ memory }: FirmwareTarget, { savedAt }: Task, port: Port): Saved | undefined {
  const at = (index: number) => savedAt + BigInt(4 * index);
  const excReturn =
    port.excReturn === undefined
      ? encodeExceptionReturn('psp', false)
      : wordAt(memory, at(port.excReturn));
  if (!isExceptionReturn(excReturn)) return undefined;
  const floats = decodeExceptionReturn(excReturn).hasFloats ? UPPER_FLOATS : 0;
  return {
    excReturn,
    r4At: at(port.r4),
    upperFloatsAt: at(port.size),
    frameAt: at(port.size + floats),
  };
}

/**
 * ARMv8-M's ports with the MPU, from 10.6, fill `ulContext` upwards: the floats if any, r4 to r11,
 * a copy of the hardware's frame, then PSP, PSPLIM, CONTROL and EXC_RETURN.
 */
function inControlBlock({ memory }: FirmwareTarget, { savedAt }: Task, start: bigint) {
  const [frameAt, , , excReturn] = readWords(memory, cortexM, savedAt - 16n, 4);
  if (!isExceptionReturn(excReturn) || !frameAt) return undefined;
  return { excReturn, r4At: savedAt - 80n, upperFloatsAt: start, frameAt, copyAt: savedAt - 48n };
}

/** The registers of a task that is switched out. Undefined if its context fits no known port. */
export function savedRegisters(target: FirmwareTarget, layout: KernelLayout, task: Task) {
  const { context } = layout.task;
  const candidates: ((Saved & { copyAt?: bigint }) | undefined)[] = context
    ? [inControlBlock(target, task, task.address + context.offset)]
    : PORTS.map((port) => onStack(target, task, port));
  const saved = candidates.find((each) => {
    const likeness = each && likenessAt(target, each.copyAt ?? each.frameAt);
    return likeness?.kind === 'whole' && likeness.isThread;
  });
  if (!saved) return undefined;

  const words = (at: bigint, count: number) => readWords(target.memory, cortexM, at, count);
  const registers = FrameRegisters.of(cortexM);
  const kind = { ...decodeExceptionReturn(saved.excReturn), hasSecurePart: false };
  words(saved.r4At, 8).forEach((word, at) => registers.set(4 + at, word));
  if (kind.hasFloats) setFloats(registers, UPPER_FLOATS, words(saved.upperFloatsAt, UPPER_FLOATS));
  // A task that has yet to run has only the copy.
  const { copyAt, frameAt } = saved;
  const read = (address: bigint, length: number) =>
    target.memory.read(copyAt && address === frameAt ? copyAt : address, length);
  return unstack({ ...target, memory: { read } }, registers, frameAt, kind, floatsWritten)?.frame
    .registers;
}
