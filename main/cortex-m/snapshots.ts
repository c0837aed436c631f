import writeFileAtomic from 'write-file-atomic';
import { UserError } from '../../app/errors';
import type { AddressRange } from '../../native/binary/search';
import { CORE_REGISTERS } from '../../native/cortex-m/architecture';
import { type FirmwareFile, readFirmwareFiles } from '../../native/cortex-m/firmware-file';
import { joinRanges } from '../../native/cortex-m/ram-ranges';
import { Snapshot, type SnapshotContent, encodeSnapshot } from '../../native/cortex-m/snapshot';
import { ElfFile } from '../../native/elf/elf-file';
import type { FirmwareClient } from './firmware-client';
import type { TargetLink } from './link';
import { type Run, RunReader } from './readable-runs';

const MAX_RAM_MB = 128;

const sizeOf = ({ start, end }: AddressRange) => Number(end - start);

interface Saving {
  client: FirmwareClient;
  link: TargetLink;
  firmware: FirmwareFile[];
  onProgress?: (fraction: number) => void;
  signal?: AbortSignal;
}

async function readRam(ranges: AddressRange[], landmarks: bigint[], saving: Saving) {
  const { link, onProgress, signal } = saving;
  const total = ranges.reduce((sum, range) => sum + sizeOf(range), 0);
  if (total > MAX_RAM_MB << 20)
    throw new UserError(
      `This firmware has over ${MAX_RAM_MB} MB of RAM, which is too much to save.`,
    );
  const runs: Run[] = [];
  let done = 0;
  for (const range of ranges) {
    const reader = new RunReader(link, landmarks, (reached) => {
      signal?.throwIfAborted();
      onProgress?.((done + Number(reached - range.start)) / total);
    });
    runs.push(...(await reader.read(range)));
    done += sizeOf(range);
  }
  return runs;
}

/** Saves the registers, the RAM, and whatever else the report is made from. */
export async function saveSnapshot(path: string, saving: Saving): Promise<void> {
  const { client, link, firmware } = saving;
  // Afresh, so that no device register that the user has watched is read again.
  client.use(link);
  await client.call('report');
  const ram = await client.call('ramRanges');
  const registers: SnapshotContent['registers'] = new Map();
  const stepped = client.fetched.flatMap((fact) => ('register' in fact ? fact.register : []));
  for (const name of [...CORE_REGISTERS, ...link.offered, ...stepped]) {
    if (registers.has(name)) continue;
    for (const [each, value] of await link.registers(name))
      if (value !== undefined) registers.set(each, value);
  }
  const seen = client.fetched.flatMap((fact) =>
    'bytes' in fact && fact.bytes.length > 0
      ? { start: fact.address, end: fact.address + BigInt(fact.bytes.length) }
      : [],
  );
  const landmarks = [registers.get('sp')!, ...seen.map(({ start }) => start)];
  const memory = await readRam(joinRanges([...ram, ...seen]), landmarks, saving);
  if (client.link !== link)
    throw new UserError(
      'The target ran while it was being saved. Leave it halted, and save again.',
    );
  await writeFileAtomic(path, encodeSnapshot({ registers, memory, firmware })).catch(
    ({ code }: NodeJS.ErrnoException) => {
      throw new UserError(`${path} could not be written (${code}). Choose another folder.`);
    },
  );
}

export interface OpenSnapshot {
  link: TargetLink;
  firmware: FirmwareFile[];
  /** Where each stretch of saved memory begins, in order. */
  starts: bigint[];
  warnings: string[];
  close(): void;
}

/** Without `programs`, it uses the copies of the firmware that are in the snapshot. */
export function openSnapshot(path: string, programs: string[] = []): OpenSnapshot {
  const file = ElfFile.open(path);
  try {
    const snapshot = new Snapshot(file);
    const firmware = programs.length > 0 ? readFirmwareFiles(programs) : snapshot.firmware();
    if (!firmware) {
      throw new UserError(
        `${path} is cut short, and has lost its copy of the firmware. Open it together with the ELF file.`,
      );
    }
    const { registers } = snapshot;
    return {
      link: {
        offered: [...registers.keys()],
        registers: () => Promise.resolve(registers),
        read: (address, length) => Promise.resolve(snapshot.read(address, length)),
      },
      firmware,
      starts: snapshot.runs.map(({ start }) => start),
      warnings: snapshot.isTruncated
        ? [`${path} is cut short, so some of the RAM is missing.`]
        : [],
      close: () => file.close(),
    };
  } catch (error) {
    file.close();
    throw error;
  }
}
