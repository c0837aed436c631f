import { RemoteTarget, learnTraits } from '../../main/cortex-m/remote-target';
import { hex } from '../../native/binary/hex';
import type { Firmware } from '../../native/cortex-m/firmware';
import { HaltedTarget } from '../../native/cortex-m/halted-target';
import { TargetCache, Unfetched } from '../../native/cortex-m/target-cache';
import { BOARDS, type Board } from './firmware';

const RAM_SIZE = 16 << 10;
const KEPT = [4, 5, 6, 7, 8, 9, 10, 11, 13];

type Registers = Map<string, bigint | undefined>;

/** A processor at one instruction, and the registers of each call that it was seen to make. */
export interface Moment {
  registers: Registers;
  /** From the stack pointer up, since an exception would overwrite the rest. */
  stack: Uint8Array;
  /** Innermost first. */
  callers: { pc: bigint; kept: bigint[] }[];
}

/** Steps from a function's entry to its return, and keeps the first visit of each instruction. */
export async function stepThrough(board: Board, name: string): Promise<Moment[]> {
  await board.runTo(name);
  const top = BigInt(BOARDS[board.name].ram + RAM_SIZE);
  const functionAt = (address: bigint) => board.firmware.symbolAt(address)?.address;
  return board.talk(async (ask, transport) => {
    const target = new RemoteTarget(transport, await learnTraits(transport, 4096));
    const moments = new Map<string, Moment>();
    let callers: Moment['callers'] = [];
    for (let last: bigint | undefined; ; await ask('s')) {
      const registers = target.decodeAll(await ask('g'));
      const [pc, sp, lr] = ['pc', 'sp', 'lr'].map((each) => registers.get(each)!) as [
        bigint,
        bigint,
        bigint,
      ];
      const kept = KEPT.map((number) => registers.get(number === 13 ? 'sp' : `r${number}`)!);
      // libgcc also calls places inside a function, which are no frames.
      const isCall =
        !last || ([3n, 5n].includes(lr - last) && pc !== lr - 1n && functionAt(pc) === pc);
      // A switch's helper returns to a case, and not to just after its call.
      const [caller] = callers;
      if (isCall) callers = [{ pc: lr - 1n, kept }, ...callers];
      else if (functionAt(pc) === functionAt(caller!.pc - 1n) && sp === caller!.kept.at(-1))
        callers = callers.slice(1);
      if (callers.length === 0) return [...moments.values()];
      last = pc;
      const key = `${pc} ${sp} ${callers.length}`;
      if (!moments.has(key))
        moments.set(key, { registers, callers, stack: await target.read(sp, Number(top - sp)) });
    }
  });
}

function unwind(firmware: Firmware, { registers, stack }: Moment) {
  const cache = new TargetCache(firmware);
  const target = new HaltedTarget(firmware, cache);
  for (;;) {
    try {
      const { stack, warnings } = target.unwound();
      const frames = stack.sites.flatMap((site, at) =>
        site.inlined || site.isTailCall
          ? []
          : { site, registers: stack.frameAt(at)!.machine.registers },
      );
      return { frames, warnings };
    } catch (error) {
      if (!(error instanceof Unfetched)) throw error;
      const { need } = error;
      if ('register' in need) cache.supply({ ...need, value: registers.get(need.register) });
      else {
        const at = Number(need.address - registers.get('sp')!);
        cache.supply({ ...need, bytes: stack.subarray(at < 0 ? Infinity : at, at + need.length) });
      }
    }
  }
}

/** A line for each moment at which the unwinder does not give the calls that were seen. */
export function wrongStacks(firmware: Firmware, moments: Moment[], mayGuess = false): string[] {
  const describe = (pc: bigint, kept: (bigint | undefined)[]) =>
    [pc, ...kept].map((value) => (value === undefined ? '?' : hex(value))).join();
  return moments.flatMap((moment) => {
    const { frames, warnings } = unwind(firmware, moment);
    const wrong = moment.callers.flatMap(({ pc, kept }, at) => {
      const { site, registers } = frames[at + 1] ?? {};
      const found =
        site &&
        describe(
          site.pc,
          KEPT.map((number) => registers!.get(number)),
        );
      if (found !== describe(pc, kept)) return `#${at + 1} is ${found}, not ${describe(pc, kept)}`;
      return site?.guessed && !mayGuess ? `#${at + 1} is a guess` : [];
    });
    const { pc, function: name } = frames[0]!.site;
    const [first] = [...wrong, ...(mayGuess ? [] : warnings)];
    return first ? `${hex(pc)} in ${name}: ${first}` : [];
  });
}
