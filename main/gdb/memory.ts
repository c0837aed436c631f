import type { MemoryReader, MemoryWriter } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import { type MemoryRun, hexAddress, pagesOf } from '../../app/model/machine';
import { GdbError, type MiConnection } from './mi/connection';
import { textOf, tuplesOf } from './mi/fields';
import { cli, mi } from './mi/quoting';
import type { GdbStack } from './stack';
import { mayHaveEffects } from './values/value-text';

/** gdb reads its commands a byte at a time, so a longer one would keep it from answering. */
const WRITTEN_AT_ONCE = 1 << 13;
const ROUND = 128n;

/** For an expression that is evaluated more than once, or again at every stop. */
export function refuseEffects(expression: string): void {
  if (mayHaveEffects(expression))
    throw new UserError('This could change the program. Leave out calls and assignments.');
}

export class GdbMemory implements MemoryReader, MemoryWriter {
  constructor(
    private readonly gdb: MiConnection,
    private readonly stack: GdbStack,
  ) {}

  async locate(frame: FrameRef, expression: string): Promise<string> {
    refuseEffects(expression);
    const addressOf = async (text: string) => {
      const { output } = await this.stack.request(frame, cli(`output/x ${text}`));
      return /0x[\da-f]{1,16}\b/.exec(output)?.[0];
    };
    // Adding 0 turns an array or a function into a pointer, and fails for a struct.
    const address = await addressOf(`(${expression}) + 0`).catch((error: unknown) => {
      if (!(error instanceof GdbError)) throw error;
      return addressOf(`&(${expression})`);
    });
    if (!address)
      throw new UserError(`${expression} is not in memory. Give a pointer or an address.`);
    return address;
  }

  async read(address: string, length: number): Promise<MemoryRun[]> {
    const pages = pagesOf(BigInt(address), length);
    const whole = pages.length > 1 ? await this.readEnds(BigInt(address), length) : [];
    if (whole[0]?.bytes.length === length) return whole;
    const runs: MemoryRun[] = [];
    for (const [start, size] of pages) runs.push(...(await this.readEnds(start, size)));
    return runs;
  }

  async write(address: string, bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length; done += WRITTEN_AT_ONCE) {
      const start = hexAddress(BigInt(address) + BigInt(done));
      const digits = Buffer.from(bytes.subarray(done, done + WRITTEN_AT_ONCE)).toString('hex');
      await this.gdb.send(mi`-data-write-memory-bytes ${start} ${digits}`);
    }
  }

  /** Where a range has holes, gdb finds only what can be read at either end of it. */
  private async readEnds(start: bigint, length: number): Promise<MemoryRun[]> {
    const runs = await this.ask(start, length);
    const [first] = runs;
    if (!first || BigInt(first.address) !== start || first.bytes.length < 2) return runs;
    // gdb adds a byte of garbage to a run that ends at a hole. No hole begins just before a round address.
    const end = start + BigInt(first.bytes.length);
    if (end % ROUND !== 0n && (await this.ask(end - 1n, 1)).length === 0)
      first.bytes = first.bytes.slice(0, -1);
    return runs;
  }

  private async ask(start: bigint, length: number): Promise<MemoryRun[]> {
    const reply = await this.gdb.attempt(
      mi`-data-read-memory-bytes ${hexAddress(start)} ${length}`,
    );
    return tuplesOf(reply?.data ?? {}, 'memory').map((block) => ({
      address: hexAddress(BigInt(textOf(block, 'begin') ?? start)),
      bytes: new Uint8Array(Buffer.from(textOf(block, 'contents') ?? '', 'hex')),
    }));
  }
}
