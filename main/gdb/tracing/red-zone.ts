import type { CodeLocation } from '../../../app/model/breakpoints';
import type { MiConnection } from '../mi/connection';
import { textOf, tuplesOf } from '../mi/fields';
import { mi } from '../mi/quoting';

export const RED_ZONE_REFUSAL =
  'this function calls no other and keeps variables below the stack pointer, where the jump would overwrite them; build with -mno-red-zone';

/** In AT&T's syntax or Intel's. */
const BELOW_STACK_POINTER = /-0x[\da-f]+\(%rsp|\[rsp[^\]]*-0x/;
const BELOW_FRAME_POINTER = /-0x([\da-f]+)\(%rbp|\[rbp[^\]]*-0x([\da-f]+)/g;
const RESERVATION = /^sub\s+(?:\$0x([\da-f]+),%rsp|rsp,0x([\da-f]+))/m;

const numberIn = (match: RegExpMatchArray | null) => parseInt(match?.[1] ?? match?.[2] ?? '0', 16);

/**
 * On x86-64 a fast tracepoint pushes the registers right below the stack pointer. If the function
 * has variables there, both the trace and the program itself get wrong values.
 */
export async function usesRedZone(gdb: MiConnection, locations: CodeLocation[]): Promise<boolean> {
  for (const address of locations.flatMap((at) => at.address ?? [])) {
    const reply = await gdb.attempt(mi`-data-disassemble -a ${address} -- 0`);
    const code = tuplesOf(reply?.data ?? {}, 'asm_insns')
      .map((row) => textOf(row, 'inst'))
      .join('\n');
    if (/^call/m.test(code)) continue;
    const hasFramePointer = /^mov\s+(%rsp,%rbp|rbp,rsp)/m.test(code);
    const pushed = 8 * ((code.match(/^push/gm)?.length ?? 1) - 1);
    const reserved = pushed + numberIn(RESERVATION.exec(code));
    const isBeyond = [...code.matchAll(BELOW_FRAME_POINTER)].some(
      (match) => numberIn(match) > reserved,
    );
    if (BELOW_STACK_POINTER.test(code) || (hasFramePointer && isBeyond)) return true;
  }
  return false;
}
