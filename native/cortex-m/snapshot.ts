import { z } from 'zod';
import { UserError } from '../../app/errors';
import { NoteType, STATUS_LAYOUT } from '../arch/linux-notes';
import { hex } from '../binary/hex';
import { byStart, rangeAt, type AddressRange } from '../binary/search';
import { NO_BYTES } from '../binary/source';
import type { ElfFile } from '../elf/elf-file';
import { ElfMachine, SegmentFlag, SegmentType } from '../elf/headers';
import { CORE_REGISTERS } from './architecture';
import type { FirmwareFile } from './firmware-file';
import { STATE_NOTE, stateNoteOf } from './snapshot-note';

/** In the range that ELF leaves to operating systems. Each holds one of the firmware's files. */
const FIRMWARE_SEGMENT = 0x6d435446;
/** Version 2 has several firmware files. With one, version 1 is written, for earlier releases. */
const VERSION = 2;
const [HEADER_SIZE, SEGMENT_SIZE, STATUS_SIZE] = [52, 32, 148];
const ET_CORE = 4;

const stateSchema = z.object({
  version: z.int(),
  /** Where the firmware's file was. */
  firmware: z.string(),
  /** When that file was written, in milliseconds since 1970. Early snapshots lack it. */
  firmwareModified: z.number().optional(),
  /** The firmware's other files, in the order of their segments. */
  otherFirmware: z
    .array(z.object({ path: z.string(), modified: z.number().optional() }))
    .optional(),
  registers: z.record(z.string(), z.string().regex(/^0x[\da-f]{1,8}$/)),
});

export interface SnapshotContent {
  registers: Map<string, bigint>;
  memory: { address: bigint; bytes: Uint8Array }[];
  firmware: FirmwareFile[];
}

const words = (...values: number[]) => Buffer.from(new Uint32Array(values).buffer);
const padded = (bytes: Uint8Array) => Buffer.concat([bytes], (bytes.length + 3) & ~3);

function note(owner: string, type: number, data: Uint8Array): Buffer {
  const name = Buffer.from(`${owner}\0`);
  return Buffer.concat([words(name.length, data.length, type), padded(name), padded(data)]);
}

/** As Linux would write the core registers, for the sake of other tools. */
function statusNote(registers: Map<string, bigint>): Buffer {
  const status = Buffer.alloc(STATUS_SIZE);
  status.writeUInt32LE(1, STATUS_LAYOUT[4].threadId);
  const values = CORE_REGISTERS.map((name) => Number(registers.get(name) ?? 0n));
  words(...values).copy(status, STATUS_LAYOUT[4].registers);
  return note('CORE', NoteType.status, status);
}

/** An ELF core. It has the firmware in it, which will have been rebuilt by the time it is opened. */
export function encodeSnapshot({ registers, memory, firmware }: SnapshotContent): Buffer {
  const [first, ...others] = firmware.map(({ path, modified }) => ({ path, modified }));
  const state: z.infer<typeof stateSchema> = {
    version: others.length > 0 ? VERSION : 1,
    firmware: first!.path,
    firmwareModified: first!.modified,
    otherFirmware: others.length > 0 ? others : undefined,
    registers: Object.fromEntries([...registers].map(([name, value]) => [name, hex(value)])),
  };
  const notes = [
    statusNote(registers),
    note(STATE_NOTE.owner, STATE_NOTE.type, Buffer.from(JSON.stringify(state))),
  ];
  const segments = [
    { type: SegmentType.note, address: 0n, bytes: Buffer.concat(notes) },
    ...memory.map((run) => ({ type: SegmentType.load, ...run })),
    ...firmware.map(({ bytes }) => ({ type: FIRMWARE_SEGMENT, address: 0n, bytes })),
  ];

  const header = Buffer.concat([
    Buffer.concat([Buffer.from('\x7fELF\x01\x01\x01', 'latin1')], 16),
    words(ET_CORE | (ElfMachine.arm << 16), 1, 0, HEADER_SIZE, 0, 0),
    words(HEADER_SIZE | (SEGMENT_SIZE << 16), segments.length, 0),
  ]);
  let offset = HEADER_SIZE + SEGMENT_SIZE * segments.length;
  const table = segments.map(({ type, address, bytes: { length } }) => {
    const [at, isLoad] = [Number(address), type === SegmentType.load];
    const flags = isLoad ? SegmentFlag.read | SegmentFlag.write : 0;
    const entry = words(type, offset, at, at, length, isLoad ? length : 0, flags, isLoad ? 1 : 4);
    offset += (length + 3) & ~3;
    return entry;
  });
  return Buffer.concat([header, ...table, ...segments.map(({ bytes }) => padded(bytes))]);
}

function readState(file: ElfFile) {
  const data = stateNoteOf(file)?.data;
  if (!data) {
    throw new UserError(
      `${file.path} is not a snapshot of a Cortex-M. Save one with Save Snapshot, or with faultline fault --save.`,
    );
  }
  let state: unknown;
  try {
    state = JSON.parse(Buffer.from(data).toString());
  } catch {
    // It is refused below.
  }
  const version = stateSchema.pick({ version: true }).safeParse(state).data?.version ?? VERSION;
  if (version > VERSION)
    throw new UserError(`${file.path} is from a newer Faultline. Update Faultline to open it.`);
  const parsed = stateSchema.safeParse(state).data;
  if (parsed && CORE_REGISTERS.every((name) => parsed.registers[name])) return parsed;
  throw new UserError(`${file.path} is corrupt: its registers cannot be read. Get a fresh copy.`);
}

/** A saved target, which answers as the live one did. */
export class Snapshot {
  readonly registers: Map<string, bigint>;
  /** Where the firmware's files were, and when they were built at the latest. */
  private readonly origins: Omit<FirmwareFile, 'bytes'>[];
  readonly runs: (AddressRange & { offset: number })[];

  constructor(readonly file: ElfFile) {
    const state = readState(file);
    const modified = state.firmwareModified ?? file.onDisk?.stamp.modified;
    this.origins = [{ path: state.firmware, modified }, ...(state.otherFirmware ?? [])];
    this.registers = new Map(Object.entries(state.registers).map(([k, v]) => [k, BigInt(v)]));
    this.runs = file.segments
      .filter(({ type }) => type === SegmentType.load)
      .map(({ address, fileSize, offset }) => ({
        start: address,
        end: address + BigInt(fileSize),
        offset,
      }))
      .sort(byStart);
  }

  get isTruncated(): boolean {
    const { size } = this.file.source;
    return this.runs.some(({ start, end, offset }) => offset + Number(end - start) > size);
  }

  /** Undefined if the file has been cut short. */
  firmware(): FirmwareFile[] | undefined {
    const segments = this.file.segments.filter(({ type }) => type === FIRMWARE_SEGMENT);
    const files = this.origins.flatMap((origin, at) => {
      const segment = segments[at];
      const bytes = segment && this.file.source.read(segment.offset, segment.fileSize);
      return bytes?.length && bytes.length === segment?.fileSize ? { ...origin, bytes } : [];
    });
    return files.length === this.origins.length ? files : undefined;
  }

  read(address: bigint, length: number): Uint8Array {
    const run = rangeAt(this.runs, address);
    if (!run) return NO_BYTES;
    const offset = run.offset + Number(address - run.start);
    return this.file.source.read(offset, Math.min(length, Number(run.end - address)));
  }
}
