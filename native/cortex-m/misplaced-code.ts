import type { Firmware } from './firmware';
import { namesAt } from './halts/callees';

const LARGEST_FUNCTION = 0x1_0000n;

/** gdb spells the names of C++ and Rust in its own way, but has the same words in them. */
const wordsOf = (name = '') => name.match(/\w+/g) ?? [];

/**
 * With `--gc-sections`, a discarded function keeps its debug information, at address 0. Where flash
 * starts there, gdb may give real code that function's name, lines and variables.
 */
export function isMisplaced(
  firmware: Firmware,
  pc: bigint,
  told: { function?: string; file?: string },
): boolean {
  // In assembly, the name may be that of any label.
  if (pc >= LARGEST_FUNCTION || !told.function || !told.file || /\.s$/i.test(told.file))
    return false;
  const frames = firmware.sourceFramesAt(pc);
  const own = [...namesAt(firmware, pc), ...frames.map((frame) => frame.function)].flatMap(wordsOf);
  return !wordsOf(told.function).some((word) => own.includes(word));
}
