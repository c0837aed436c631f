import { useMemo, useState } from 'react';
import { StaleError, UserError } from '../../app/errors';
import { type DataFormat, type MemoryRun, hexAddress } from '../../app/model/machine';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { useProcessKey } from '../store/use-selected-frame';
import type { At } from '../store/use-stop';
import { ValueHistory } from '../variables/value-history';

/** Little is read beyond what is on show, since reading a device's registers can change them. */
const BLOCK = 128;
const HOLE = 0x100;

/** A byte, `null` where memory cannot be read, or undefined where it has not been asked for. */
export type Byte = number | null | undefined;

export interface Bytes {
  at(address: bigint): Byte;
  /** What a byte was before this stop, if it was something else. */
  before(address: bigint): number | undefined;
}

export interface Origin {
  expression: string;
  address: bigint;
  format: DataFormat;
}

async function locate(at: At, expression: string): Promise<Origin> {
  const format = await request('dataFormat', at);
  const address = await request('locateMemory', { ...at, expression }).catch((error: unknown) => {
    if (!(error instanceof UserError)) throw error;
    // It may be a label, or a symbol with no debug information.
    return request('resolveAddress', expression).catch(() => Promise.reject(error));
  });
  return { expression, format, address: BigInt.asUintN(format.addressSize * 8, BigInt(address)) };
}

/** Where an expression points. If it stops making sense, as out of scope, the last place stays. */
export function useOrigin(at: At | undefined, expression: string) {
  const process = useProcessKey();
  const [last, setLast] = useState<{ origin: Origin; process: string }>();
  const { value, error } = useQuery(
    useMemo(() => (at && expression ? () => locate(at, expression) : undefined), [at, expression]),
  );
  if (value && value !== last?.origin) setLast({ origin: value, process });
  const isKept = last?.origin.expression === expression && last.process === process;
  return { origin: isKept ? last.origin : undefined, error };
}

/** One character for each byte, so that a block can be remembered and compared as a text. */
function blocksOf(start: bigint, length: number, runs: MemoryRun[]): string[] {
  const all = new Uint16Array(length).fill(HOLE);
  for (const { address, bytes } of runs) all.set(bytes, Number(BigInt(address) - start));
  return Array.from({ length: length / BLOCK }, (_, block) =>
    String.fromCharCode(...all.subarray(block * BLOCK, (block + 1) * BLOCK)),
  );
}

const NOTHING: Bytes = { at: () => undefined, before: () => undefined };

export function useBytes(at: At | undefined, from: bigint, to: bigint): Bytes {
  const process = useProcessKey();
  const [history] = useState(() => new ValueHistory());
  const generation = at?.generation;
  const start = from & -BigInt(BLOCK);
  const length = Math.ceil(Number(to - start) / BLOCK) * BLOCK;

  const load = useMemo(() => {
    if (generation === undefined || length <= 0) return undefined;
    return async (): Promise<Bytes> => {
      const { stopCount } = useSession.getState();
      const runs = await request('readMemory', { generation, address: hexAddress(start), length });
      if (generation !== useSession.getState().generation) throw new StaleError();
      const blocks = blocksOf(start, length, runs);
      const earlier = blocks.map((block, index) =>
        history.note(`${process} ${start + BigInt(index * BLOCK)}`, stopCount, block),
      );
      const codeIn = (texts: (string | undefined)[], address: bigint) => {
        const offset = Number(address - start);
        return texts[Math.floor(offset / BLOCK)]?.charCodeAt(offset % BLOCK);
      };
      return {
        at: (address) => (codeIn(blocks, address) === HOLE ? null : codeIn(blocks, address)),
        before(address) {
          const [was, is] = [codeIn(earlier, address), codeIn(blocks, address)];
          return was === is || was === HOLE || is === HOLE ? undefined : was;
        },
      };
    };
  }, [generation, start, length, process, history]);
  return useQuery(load).value ?? NOTHING;
}

/** Undefined unless every one of them can be read. */
export function bytesAt(bytes: Bytes, address: bigint, count: number): number[] | undefined {
  const found = Array.from({ length: count }, (_, at) => bytes.at(address + BigInt(at)));
  return found.every((byte) => typeof byte === 'number') ? found : undefined;
}
