import { integerOfBytes, toFileAddress } from '../dwarf/reader';
import type { Machine, Memory, Registers } from '../machine';
import { Unwinder } from '../unwind/unwinder';
import type { ProgramFrame } from '../values/program';
import { ABSENT, type RawFrame } from './raw-frame';
import type { RegisterSlot } from './register-layout';
import type { TracedProcess } from './traced-process';

export type Slots = ReadonlyMap<number, RegisterSlot>;

/** A fast tracepoint saves the general registers alone, and leaves zeros for the others. */
export const slotsWhenFast = (slots: Slots): Slots =>
  new Map([...slots].filter(([, { group }]) => group === 'general'));

/** Whichever frame `raw` is at: what was collected there, over the program's constants. */
export function frameMemory(process: TracedProcess, raw: RawFrame): Memory {
  return {
    read(address, length) {
      const near = toFileAddress(address);
      const at = Number.isSafeInteger(near) ? raw.find(near, length) : ABSENT;
      if (at >= 0) return raw.bytes.slice(at, at + length);
      const blocks = raw.memoryBlocks();
      const parts: Uint8Array[] = [];
      for (let done = 0; done < length;) {
        const next = address + BigInt(done);
        const block = blocks.find(
          ({ address: start, bytes }) => next >= start && next - start < bytes.length,
        );
        const part =
          block?.bytes.subarray(Number(next - block.address)).slice(0, length - done) ??
          process.readConstant(next, length - done);
        if (part.length === 0) break;
        parts.push(part);
        done += part.length;
      }
      return parts.length === 1 ? parts[0]! : Buffer.concat(parts);
    },
  };
}

export function frameRegisters(raw: RawFrame, slots: Slots): Registers {
  return {
    get(dwarfNumber) {
      const slot = slots.get(dwarfNumber);
      if (!slot || raw.registersAt === ABSENT) return undefined;
      const start = raw.registersAt + slot.offset;
      if (slot.size === 8) return raw.view.getBigUint64(start, raw.littleEndian);
      return integerOfBytes(raw.bytes.subarray(start, start + slot.size), raw.littleEndian);
    },
  };
}

/** A frame with no registers is taken to be at its tracepoint. */
export const withPc = (
  { architecture }: TracedProcess,
  registers: Registers,
  pc: bigint,
): Registers => ({
  get: (dwarfNumber) => (dwarfNumber === architecture.pc ? pc : registers.get(dwarfNumber)),
});

export function unwinderOn({ architecture, program }: TracedProcess, memory: Memory): Unwinder {
  const moduleAt = (address: bigint) => program.moduleAt(address);
  return new Unwinder({ architecture, memory, moduleAt, mayBeCode: () => true });
}

/** The innermost frame of a machine whose contents may change, at a pc that does not. */
export function innermostFrame(process: TracedProcess, machine: Machine, pc: bigint) {
  const { program, architecture } = process;
  const unwinder = unwinderOn(process, machine.memory);
  const registers = withPc(process, machine.registers, pc);
  const step = () => unwinder.step(unwinder.innermostFrame(registers)!);
  const frame: ProgramFrame = {
    program,
    machine,
    lookupAddress: pc,
    get cfa() {
      return step().cfa;
    },
    get threadPointer() {
      return machine.registers.get(architecture.threadPointer);
    },
    caller: () => undefined,
  };
  const returnAddress = () => {
    const { caller } = step();
    return caller?.guessed ? undefined : caller?.pc;
  };
  return { frame, returnAddress };
}
