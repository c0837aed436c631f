import { hasBit } from '../architecture';
import type { Block } from './paths';

/** Whether one of the processor's sixteen conditions holds for the flags in xPSR. */
export function conditionHolds(condition: number, xpsr: bigint | undefined): boolean {
  const [n, z, c, v] = [31, 30, 29, 28].map((bit) => hasBit(xpsr, bit));
  const holds = [z, c, n, v, c && !z, n === v, n === v && !z][condition >> 1];
  return holds === undefined || holds !== (condition % 2 === 1);
}

/** What is left of the IT block that the processor is in, going by xPSR. */
export function blockIn(xpsr: bigint | undefined): Block | undefined {
  const word = Number(xpsr ?? 0n);
  const runs: boolean[] = [];
  const first = ((word >> 8) & 0xfc) | ((word >> 25) & 3);
  for (let state = first; state & 0xf; state = (state & 0xe0) | ((state << 1) & 0x1f))
    runs.push(conditionHolds(state >> 4, xpsr));
  return runs.length > 0 ? { condition: first >> 4, holds: runs[0]!, runs } : undefined;
}
