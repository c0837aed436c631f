import { UserError } from '../../app/errors';
import { type MemoryRegion, type SearchResult, hexAddress } from '../../app/model/machine';
import { type MemoryAccess, type Range, type Task, inStrides, readChunks } from './access';

const MOST_MATCHES = 1000;

/** Regions that touch or overlap become one range, so that a match can lie across them. */
function readableRanges(regions: MemoryRegion[]): Range[] {
  const ranges: Range[] = [];
  for (const { permissions = 'r', attributes, ...region } of regions) {
    if (!permissions.startsWith('r') || attributes.includes('not in the core')) continue;
    const [start, end] = [BigInt(region.start), BigInt(region.end)];
    const last = ranges.at(-1);
    if (!last || start > last.end) ranges.push({ start, end });
    else if (end > last.end) last.end = end;
  }
  return ranges;
}

/** Searches a range or, with none, every region. Holes are passed over. */
export async function search(
  access: MemoryAccess,
  pattern: Uint8Array,
  range: Range | undefined,
  task: Task,
): Promise<SearchResult> {
  const ranges = range ? [range] : readableRanges(await access.inspector.regions());
  if (ranges.length === 0)
    throw new UserError('This target has no map of its memory. Search from the cursor instead.');
  const matches: string[] = [];
  try {
    for (const [start, length] of inStrides(ranges, task)) {
      const { end } = ranges.find((each) => each.start <= start && start < each.end)!;
      // A match may begin in this piece and end in the next.
      const reach = Math.min(length + pattern.length - 1, Number(end - start));
      for (const { address, bytes } of await readChunks(access, start, reach)) {
        const haystack = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
        for (let at = -1; (at = haystack.indexOf(pattern, at + 1)) >= 0;) {
          if (matches.length === MOST_MATCHES) return { matches, cutShort: 'limit' };
          matches.push(hexAddress(address + BigInt(at)));
        }
      }
    }
  } catch (error) {
    if (!task.signal.aborted) throw error;
  }
  return { matches, cutShort: task.signal.aborted ? 'cancelled' : undefined };
}
