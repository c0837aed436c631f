import type { MemoryReader } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import { type MemoryInspector, hexAddress } from '../../app/model/machine';
import type { Chunk } from './records';
import { Runs } from './runs';

/** A stopped program's memory, whichever engine serves it. Every use fails once it has moved on. */
export interface MemoryAccess {
  frame: FrameRef;
  memory: MemoryReader;
  inspector: MemoryInspector;
}

/** Work that shows its progress and can be cancelled. */
export interface Task {
  signal: AbortSignal;
  onProgress(fraction: number): void;
}

/** One stage of a task, which takes its progress from one fraction to another. */
export const stageOf = (task: Task, from: number, to: number): Task => ({
  signal: task.signal,
  onProgress: (fraction) => task.onProgress(from + fraction * (to - from)),
});

export interface Range {
  start: bigint;
  end: bigint;
}

export const STRIDE = 1 << 20;

/** The value of an integer or a pointer, or the address of anything else. */
export async function numberOf({ memory, frame }: MemoryAccess, text: string): Promise<bigint> {
  const trimmed = text.trim();
  if (/^-\s*(0x[\da-f]+|\d+)$/i.test(trimmed)) return -BigInt(trimmed.slice(1).trim());
  return BigInt(await memory.locate(frame, trimmed));
}

export async function readChunks({ memory }: MemoryAccess, start: bigint, length: number) {
  const runs = new Runs();
  for (const { address, bytes } of await memory.read(hexAddress(start), length))
    runs.add({ address: BigInt(address), bytes });
  return runs.chunks;
}

/** Fails at the first byte that cannot be read. */
export async function readAll(access: MemoryAccess, start: bigint, length: number): Promise<Chunk> {
  const [first] = await readChunks(access, start, length);
  if (first?.bytes.length === length) return first;
  const hole = start + BigInt(first?.address === start ? first.bytes.length : 0);
  throw new UserError(`The memory at ${hexAddress(hole)} cannot be read.`);
}

/** Cuts ranges into pieces that one request can serve, and reports progress between them. */
export function* inStrides(
  ranges: Range[],
  task: Task,
): Generator<[start: bigint, length: number]> {
  const total = ranges.reduce((sum, { start, end }) => sum + Number(end - start), 0);
  let done = 0;
  for (const { start, end } of ranges) {
    for (let at = start; at < end; at += BigInt(STRIDE)) {
      task.signal.throwIfAborted();
      task.onProgress(done / total);
      const length = Math.min(STRIDE, Number(end - at));
      yield [at, length];
      done += length;
    }
  }
}
