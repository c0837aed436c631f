import { UserError, messageOf } from '../../app/errors';
import type { MemoryWriter } from '../../app/engine';
import { DUMP_FORMAT_NAMES, hexAddress, sizeText } from '../../app/model/machine';
import type { RestoreOrder } from '../../app/requests/machine';
import { countOf } from '../../app/wording';
import { type MemoryAccess, STRIDE, type Task, numberOf, readAll, stageOf } from './access';
import { readImage } from './image-file';
import { type Chunk, clip } from './records';

/** Their shares of the progress. Writing has the rest. */
const [DECODING, CHECKING] = [0.6, 0.1];

const endOf = ({ address, bytes }: Chunk) => address + BigInt(bytes.length);

function piecesOf({ address, bytes }: Chunk): Chunk[] {
  return Array.from({ length: Math.ceil(bytes.length / STRIDE) }, (_, index) => ({
    address: address + BigInt(index * STRIDE),
    bytes: bytes.subarray(index * STRIDE, (index + 1) * STRIDE),
  }));
}

function spanOf(chunks: Chunk[]): string {
  const start = chunks.map(({ address }) => address).reduce((a, b) => (a < b ? a : b));
  const end = chunks.map(endOf).reduce((a, b) => (a > b ? a : b));
  return `${hexAddress(start)} up to ${hexAddress(end)}`;
}

/** As for gdb's `restore`, the start and the end are in the file's addresses, before the bias. */
async function placeImage(access: MemoryAccess, order: RestoreOrder, task: Task) {
  const given = (text: string, otherwise: bigint) =>
    text.trim() ? numberOf(access, text) : otherwise;
  const { format, chunks } = await readImage(order.path, task, order.format);
  const { addressSize } = await access.inspector.format();
  const bias = await given(order.bias, 0n);
  const [start, end] = [await given(order.start, 0n), await given(order.end, 1n << 64n)];
  if (chunks.every(({ bytes }) => bytes.length === 0))
    throw new UserError(`${order.path} holds no data. Choose another file.`);
  if (format === 'binary' && !order.bias.trim())
    throw new UserError('A binary file has no addresses. Give its address in memory as the bias.');

  const placed = chunks
    .map((chunk) => clip(chunk, start, end))
    .filter(({ bytes }) => bytes.length > 0)
    .map(({ address, bytes }) => ({
      address: BigInt.asUintN(addressSize * 8, address + bias),
      bytes,
    }));
  if (placed.length > 0) return { format, placed };
  throw new UserError(
    `Nothing in the file lies between that start and end. Its own addresses run from ${spanOf(chunks)}.`,
  );
}

/** Finds a wrong bias before any memory has been changed. */
async function checkMapped(access: MemoryAccess, pieces: Chunk[], task: Task): Promise<void> {
  for (const [index, { address, bytes }] of pieces.entries()) {
    task.signal.throwIfAborted();
    task.onProgress(index / pieces.length);
    await readAll(access, address, bytes.length).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      throw new UserError(
        `${error.message} Nothing was written; check the bias, the start and the end.`,
      );
    });
  }
}

/** Returns what to tell the user. */
export async function restore(
  access: MemoryAccess,
  writer: MemoryWriter,
  order: RestoreOrder,
  task: Task,
): Promise<string> {
  const { format, placed } = await placeImage(access, order, stageOf(task, 0, DECODING));
  const pieces = placed.flatMap(piecesOf);
  const readShare = format === 'binary' ? 0 : DECODING;
  await checkMapped(access, pieces, stageOf(task, readShare, readShare + CHECKING));
  const writing = stageOf(task, readShare + CHECKING, 1);
  const total = pieces.reduce((sum, { bytes }) => sum + bytes.length, 0);
  let done = 0;
  for (const { address, bytes } of pieces) {
    const sofar = `${sizeText(BigInt(done))} of ${sizeText(BigInt(total))}`;
    if (task.signal.aborted) return `The restore was cancelled, with ${sofar} written.`;
    writing.onProgress(done / total);
    await writer.write(hexAddress(address), bytes).catch((error: unknown) => {
      throw new UserError(`${messageOf(error)}. The restore ended there, after ${sofar}.`);
    });
    done += bytes.length;
  }
  return `Restored ${countOf(total, 'byte')} from ${order.path} (${DUMP_FORMAT_NAMES[format]}), at ${spanOf(placed)}.`;
}
