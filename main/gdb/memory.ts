import { readFile, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { MemoryReader, MemoryWriter } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import { type MemoryRun, hexAddress, pagesOf } from '../../app/model/machine';
import { ScratchFolder } from '../targets/scratch-folder';
import { GdbError, type MiConnection } from './mi/connection';
import { textOf, tuplesOf } from './mi/fields';
import { cli, mi } from './mi/quoting';
import type { GdbStack } from './stack';
import { mayHaveEffects } from './values/value-text';

/** More than this goes through a file, which is many times faster than hex through a terminal. */
const [READ_AT_ONCE, WRITTEN_AT_ONCE] = [1 << 16, 1 << 10];
const ROUND = 128n;

/** Versions of gdb disagree on how `dump` and `restore` quote a path. */
const hasPlainScratchPaths = () => /^[\w./+-]+$/.test(resolve(tmpdir()));

async function withScratchFile<Result>(work: (path: string) => Promise<Result>): Promise<Result> {
  const folder = new ScratchFolder();
  return work(join(folder.path, 'memory')).finally(() => folder.release());
}

/** Runs a command on an expression that is evaluated more than once, or again at every stop. */
export async function askHarmlessly(
  stack: GdbStack,
  frame: FrameRef,
  line: string,
  settings: string[] = [],
): Promise<string> {
  const refusal = new UserError('This could change the program. Leave out calls and assignments.');
  // Only gdb can tell a call from a cast, or from a method that its Python scripts stand in for.
  if (mayHaveEffects(line.replaceAll('(', ' '))) throw refusal;
  try {
    return (await stack.request(frame, cli(line, ['may-call-functions off', ...settings]))).output;
  } catch (error) {
    throw error instanceof GdbError && error.message.includes('may-call-functions')
      ? refusal
      : error;
  }
}

export class GdbMemory implements MemoryReader, MemoryWriter {
  constructor(
    private readonly gdb: MiConnection,
    private readonly stack: GdbStack,
  ) {}

  async locate(frame: FrameRef, expression: string): Promise<string> {
    const addressOf = async (text: string) => {
      const output = await askHarmlessly(this.stack, frame, `output/x ${text}`);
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
    const start = BigInt(address);
    const pages = pagesOf(start, length);
    const whole = pages.length > 1 ? await this.readWhole(start, length) : undefined;
    if (whole) return [{ address, bytes: whole }];
    const runs: MemoryRun[] = [];
    for (const page of pages) runs.push(...(await this.readEnds(...page)));
    return runs;
  }

  async write(address: string, bytes: Uint8Array): Promise<void> {
    const start = BigInt(address);
    try {
      if (bytes.length > WRITTEN_AT_ONCE && hasPlainScratchPaths()) {
        await withScratchFile(async (path) => {
          await writeFile(path, bytes);
          const { log } = await this.gdb.request(
            cli(`restore ${path} binary ${hexAddress(start)}`),
            'Writing memory',
          );
          if (log.includes('memory write failed'))
            throw new GdbError(`Cannot write all the memory from ${address}`);
        });
        return;
      }
      for (let done = 0; done < bytes.length; done += WRITTEN_AT_ONCE) {
        const digits = Buffer.from(bytes.subarray(done, done + WRITTEN_AT_ONCE)).toString('hex');
        await this.gdb.send(
          mi`-data-write-memory-bytes ${hexAddress(start + BigInt(done))} ${digits}`,
        );
      }
    } finally {
      // gdb would go on showing frames that it unwound from the old bytes.
      await this.gdb.attempt(cli('maint flush register-cache'));
    }
  }

  /** Nothing, if the range has a hole. */
  private async readWhole(start: bigint, length: number): Promise<Uint8Array | undefined> {
    if (length <= READ_AT_ONCE || !hasPlainScratchPaths()) {
      const [first] = await this.readEnds(start, length);
      return first?.bytes.length === length ? first.bytes : undefined;
    }
    const ends = [start, start + BigInt(length)].map(hexAddress).join(' ');
    return withScratchFile(async (path) => {
      const reply = await this.gdb.attempt(cli(`dump binary memory ${path} ${ends}`));
      return reply && readFile(path);
    });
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
