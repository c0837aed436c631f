import { registerNamed } from '../arch/architecture';
import { hexOfBytes } from '../binary/hex';
import { readWords } from '../binary/words';
import { unreadableAt, type UnwindMethod } from './frame';

const LONGEST_TRAMPOLINE = 9;

/** Knows Linux's signal trampolines by their code, since many have no tables, or wrong ones. */
export const linuxSignalFrame: UnwindMethod = ({ architecture, memory }, { pc }) => {
  const code = hexOfBytes(memory.read(pc, LONGEST_TRAMPOLINE));
  const trampoline = architecture.signalTrampolines.find((known) => code.startsWith(known.code));
  if (!trampoline) return undefined;
  const numbers = trampoline.context.map((name) => registerNamed(architecture, name)?.dwarfNumber);

  return (frame) => {
    const context = (frame.registers.get(architecture.sp) ?? 0n) + BigInt(trampoline.contextOffset);
    const words = readWords(memory, architecture, context, numbers.length);
    if (words.length < numbers.length) return { boundary: 'signal', end: unreadableAt(context) };
    const registers = frame.registers.copy();
    numbers.forEach((number, i) => number !== undefined && registers.set(number, words[i]));
    const interruptedAt = registers.get(architecture.pc)!;
    return {
      boundary: 'signal',
      caller: { pc: interruptedAt, registers, interrupted: true, guessed: false },
    };
  };
};
