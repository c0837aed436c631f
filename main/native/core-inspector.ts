import { UserError } from '../../app/errors';
import type { DataFormat, Measurement, MemoryRegion } from '../../app/model/machine';
import { hex } from '../../native/binary/hex';
import type { CoreDump } from '../../native/core/core-dump';
import type { Value } from '../../native/values/value';

/** A core dump, or whatever else answers as one does. */
export type ReadTarget = Pick<
  CoreDump,
  'architecture' | 'memory' | 'program' | 'frames' | 'scope' | 'registers' | 'mappings'
>;

export function formatOf({ architecture }: ReadTarget): DataFormat {
  const { addressSize, littleEndian, name } = architecture;
  return { addressSize, littleEndian, isX86: name === 'x86-64' || name === 'i386' };
}

export function regionsOf(core: ReadTarget): MemoryRegion[] {
  return core.mappings().map(({ start, end, permissions, path }) => {
    const holds = (address: bigint) => core.memory.read(address, 1).length > 0;
    const held = [BigInt(start), BigInt(end) - 1n].filter(holds).length;
    const attributes = [['not in the core'], ['partly in the core'], []][held]!;
    return { start, end, permissions, name: path, attributes };
  });
}

export function measure({ typeName, bareType, size, address, bitField }: Value): Measurement {
  const { kind } = bareType;
  const base = {
    type: typeName,
    size,
    address: address === undefined ? undefined : hex(address),
    bitField: bitField && { ...bitField, address: hex(bitField.address) },
  };
  if ('signed' in bareType) return { ...base, kind: bareType.signed ? 'signed' : 'unsigned' };
  const isInARow = kind === 'array' && !bareType.first && !bareType.stride;
  return { ...base, kind: kind === 'float' || kind === 'pointer' || isInARow ? kind : 'other' };
}

export function bytesOf(value: Value, expression: string): Uint8Array {
  const bytes = value.bytes();
  if (!bytes) throw new UserError(`${expression} is not available here.`);
  return new Uint8Array(bytes);
}
