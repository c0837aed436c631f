import type { Chunk } from './records';

/** Puts chunks that follow each other together as they come, so a file's records are not kept. */
export class Runs {
  private readonly runs: { address: bigint; room: Uint8Array; length: number }[] = [];
  private next?: bigint;

  get chunks(): Chunk[] {
    return this.runs.map(({ address, room, length }) => ({
      address,
      bytes: room.subarray(0, length),
    }));
  }

  add({ address, bytes }: Chunk): void {
    if (bytes.length === 0) return;
    const run = address === this.next ? this.runs.at(-1) : undefined;
    this.next = address + BigInt(bytes.length);
    if (!run) return void this.runs.push({ address, room: bytes, length: bytes.length });
    const length = run.length + bytes.length;
    if (length > run.room.length) run.room = Buffer.concat([run.room], 2 * length);
    run.room.set(bytes, run.length);
    run.length = length;
  }
}
