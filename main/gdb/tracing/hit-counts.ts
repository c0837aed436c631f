import type { Breakpoint } from '../../../app/model/breakpoints';
import { parseActions } from '../../../app/trace-actions';
import type { MiConnection } from '../mi/connection';
import { cli } from '../mi/quoting';
import { isFast } from './tracepoints';

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);

/**
 * Each tracepoint's hits, by its id. The protocol has them in hex, which is how gdb reads them,
 * but gdbserver sends decimal. The number of frames that were made shows a server that does not.
 */
export async function readHitCounts(
  gdb: MiConnection,
  tracepoints: Breakpoint[],
  frames: number,
): Promise<Map<number, number>> {
  const counts: { id: number; digits: string }[] = [];
  for (const { id, locations } of tracepoints) {
    for (const address of locations.flatMap((at) => at.address ?? [])) {
      const reply = await gdb.attempt(
        cli(`maint packet qTP:${id.toString(16)}:${address.slice(2)}`),
      );
      const digits = /received: "V([\da-f]+):/.exec(reply?.output ?? '')?.[1];
      if (digits) counts.push({ id, digits });
    }
  }
  const isHex =
    counts.some(({ digits }) => /[a-f]/.test(digits)) ||
    sum(counts.map(({ digits }) => parseInt(digits, 16))) === frames;
  const hits = new Map<number, number>();
  for (const { id, digits } of counts)
    hits.set(id, (hits.get(id) ?? 0) + parseInt(digits, isHex ? 16 : 10));
  return hits;
}

/**
 * gdbserver counts no hit of a fast tracepoint. Each makes one frame, so where one tracepoint alone
 * can have made the frames that the others' hits do not account for, those are its hits.
 */
export function withFastHits(
  hits: Map<number, number>,
  tracepoints: Breakpoint[],
  frames: number,
): Map<number, number> {
  const [fast, ...otherFast] = tracepoints.filter(isFast);
  const steps = tracepoints.some(({ definition }) =>
    parseActions(definition.commands).some(({ kind }) => kind === 'while-stepping'),
  );
  if (!fast || otherFast.length > 0 || steps) return hits;
  const others = [...hits].flatMap(([id, count]) => (id === fast.id ? [] : count));
  return new Map([...hits, [fast.id, frames - sum(others)]]);
}
