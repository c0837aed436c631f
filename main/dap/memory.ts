import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import { UserError } from '../../app/errors';
import { hexAddress } from '../../app/model/machine';
import { text } from '../../app/model/target';
import type { Parts } from './adapter';
import { type Body, type Handlers, count, handle } from './handler';
import { ValueNode } from './value-tree';

const MOST_BYTES = 1 << 20;
const PIECE = 1 << 16;
const END_OF_MEMORY = 1n << 64n;

export const memoryPlace = { memoryReference: text, offset: z.int().default(0) };

/** Where a value lies is worked out only if the editor comes to read it. */
export const referenceToValue = (variablesReference: number) => `value ${variablesReference}`;

export function parseAddress(written: string): bigint {
  if (/^(0x[\da-f]{1,16}|\d{1,20})$/i.test(written.trim())) return BigInt(written);
  throw new UserError(`"${written}" is not an address. Write one as in 0x401000.`);
}

export function addressAt(base: bigint, offset: number): string {
  const address = base + BigInt(offset);
  if (address >= 0 && address < END_OF_MEMORY) return hexAddress(address);
  throw new UserError(`An offset of ${offset} from ${hexAddress(base)} is outside memory.`);
}

export async function resolvePlace(
  { ask, stop }: Parts,
  { memoryReference, offset }: { memoryReference: string; offset: number },
): Promise<string> {
  const reference = /^value (\d+)$/.exec(memoryReference)?.[1];
  const node = reference && stop.container(Number(reference));
  if (!(node instanceof ValueNode)) return addressAt(parseAddress(memoryReference), offset);
  const address = await stop.read(async (generation) => {
    const { ref } = await node.current(generation);
    const expression = `&(${await ask.expressionOf({ generation, ref })})`;
    const frame = node.frame ?? { threadId: 1, level: 0 };
    return ask.locateMemory({ generation, frame, expression });
  });
  return addressAt(BigInt(address), offset);
}

export function memoryHandlers(parts: Parts): Handlers {
  const { session, ask, editor, stop } = parts;

  /** The bytes up to the first hole, and how far that hole reaches within the range. */
  async function read(start: bigint, length: number) {
    const pieces: Uint8Array[] = [];
    let next = start;
    for (let done = 0; done < length && next === start + BigInt(done); done += PIECE) {
      const range = { address: hexAddress(next), length: Math.min(PIECE, length - done) };
      const runs = await stop.read((generation) => ask.readMemory({ generation, ...range }));
      for (const { address, bytes } of runs) {
        if (BigInt(address) !== next)
          return { bytes: Buffer.concat(pieces), hole: Number(BigInt(address) - next) };
        pieces.push(bytes);
        next += BigInt(bytes.length);
      }
      const hole = done + range.length - Number(next - start);
      if (hole > 0) return { bytes: Buffer.concat(pieces), hole };
    }
    return { bytes: Buffer.concat(pieces), hole: 0 };
  }

  return {
    readMemory: handle(
      'query',
      { ...memoryPlace, count: count.max(MOST_BYTES, 'Read at most 1 MiB at a time.') },
      async (args): Promise<Body<DebugProtocol.ReadMemoryResponse>> => {
        const address = await resolvePlace(parts, args);
        const { bytes, hole } = await read(BigInt(address), args.count);
        return { address, data: bytes.toString('base64'), unreadableBytes: hole || undefined };
      },
    ),

    writeMemory: handle(
      'inTurn',
      {
        ...memoryPlace,
        data: z.base64().max(Math.ceil(MOST_BYTES / 3) * 4, 'Write at most 1 MiB at a time.'),
        allowPartial: z.boolean().optional(),
      },
      async (args): Promise<Body<DebugProtocol.WriteMemoryResponse>> => {
        const address = await resolvePlace(parts, args);
        const data = Buffer.from(args.data, 'base64');
        // A debugger may write wherever it can read, even to the program's code.
        const bytesWritten = (await read(BigInt(address), data.length)).bytes.length;
        if (bytesWritten < data.length && !(args.allowPartial && bytesWritten > 0)) {
          const hole = addressAt(BigInt(address), bytesWritten);
          throw new UserError(`There is no memory at ${hole}, so nothing was written.`);
        }
        if (bytesWritten === 0) return { bytesWritten };
        const { generation } = session.store.state;
        await session.current.writeMemory(generation, address, data.subarray(0, bytesWritten));
        if (editor.traits.supportsMemoryEvent) {
          const { memoryReference, offset } = args;
          const body = { memoryReference, offset, count: bytesWritten };
          editor.send<DebugProtocol.MemoryEvent>('memory', body);
        }
        return { bytesWritten };
      },
    ),
  };
}
