import type { Architecture } from '../arch/architecture';
import { NoteType, STATUS_LAYOUT } from '../arch/linux-notes';
import { Cursor, stringAt, unlessCorrupt } from '../binary/cursor';
import { byStart, type AddressRange } from '../binary/search';
import type { Note } from '../elf/notes';
import { ThreadState } from './thread-state';

export const Auxiliary = { programHeaders: 3, entry: 9, random: 25, executable: 31, vdso: 33 };

export interface MappedFile extends AddressRange {
  path: string;
  offset: number;
}

export interface SignalInfo {
  number: number;
  /** Undefined, with all below, in a core that has only the number. */
  code?: number;
  /** These share their place in the note, and the code says which is meant. */
  address?: bigint;
  senderId?: number;
}

/** What the notes of a Linux core say. */
export interface ProcessNotes {
  /** The one that took the signal is first. */
  threads: ThreadState[];
  signal?: SignalInfo;
  processId?: number;
  /** At most 15 characters of the program's name. */
  name?: string;
  /** At most 80 characters of the command line. */
  shortCommandLine?: string;
  auxiliary: Map<number, bigint>;
  /** The auxiliary vector as it is on the stack. */
  auxiliaryBytes?: Uint8Array;
  /** Sorted by address. Empty in the cores of qemu-user. */
  mappedFiles: MappedFile[];
}

const OWNERS = ['CORE', 'LINUX'];
const NAME_SIZE = 16;
const COMMAND_LINE_SIZE = 80;
const PROCESS_IDS_SIZE = 16;

/** A thread's notes are its status and those up to the next status. */
function readThreads(notes: Note[], architecture: Architecture): ThreadState[] {
  const layout = STATUS_LAYOUT[architecture.addressSize];
  const threads: ThreadState[] = [];
  // This one is written once, after the last thread, and holds for them all.
  const xsaveLayout = notes.find(({ type }) => type === NoteType.xsaveLayout);
  let current = new Map<number, Uint8Array>();
  for (const { type, data } of notes) {
    if (type === NoteType.status) {
      current = new Map(xsaveLayout && [[xsaveLayout.type, xsaveLayout.data]]);
      if (data.length < layout.registers) continue;
      const id = new Cursor(data, architecture.littleEndian, layout.threadId).u32();
      threads.push(new ThreadState(id, current, architecture));
    }
    current.set(type, data);
  }
  return threads;
}

function readSignal({ notes }: ThreadState, architecture: Architecture): SignalInfo | undefined {
  const { littleEndian, addressSize } = architecture;
  const status = new Cursor(notes.get(NoteType.status)!, littleEndian);
  const number = status.seek(STATUS_LAYOUT[addressSize].signal).u16();
  const details = notes.get(NoteType.signalInfo);
  const detailed = unlessCorrupt(() => {
    if (!details) return undefined;
    const cursor = new Cursor(details, littleEndian);
    const union = addressSize === 8 ? 16 : 12;
    return {
      number: cursor.i32(),
      code: cursor.seek(8).i32(),
      address: cursor.seek(union).unsigned(addressSize),
      senderId: cursor.seek(union).i32(),
    };
  });
  if (number === 0) return undefined;
  return detailed?.number === number ? detailed : { number };
}

/** The fields before these differ from one architecture to the next, so count from the end. */
function readProcessInfo(cursor: Cursor) {
  cursor.seek(cursor.end - COMMAND_LINE_SIZE - NAME_SIZE - PROCESS_IDS_SIZE);
  return {
    processId: cursor.sub(PROCESS_IDS_SIZE).u32(),
    name: stringAt(cursor.take(NAME_SIZE)),
    shortCommandLine: stringAt(cursor.take(COMMAND_LINE_SIZE)).trimEnd(),
  };
}

function readAuxiliary(cursor: Cursor, addressSize: number): Map<number, bigint> {
  const values = new Map<number, bigint>();
  while (cursor.remaining >= 2 * addressSize) {
    values.set(cursor.number(addressSize), cursor.unsigned(addressSize));
  }
  return values;
}

function readMappedFiles(cursor: Cursor, addressSize: number): MappedFile[] {
  const count = cursor.number(addressSize);
  const pageSize = cursor.number(addressSize);
  const ranges = cursor.sub(count * 3 * addressSize);
  const files: MappedFile[] = [];
  while (!ranges.atEnd) {
    files.push({
      start: ranges.unsigned(addressSize),
      end: ranges.unsigned(addressSize),
      offset: ranges.number(addressSize) * pageSize,
      path: cursor.cString().replace(/ \(deleted\)$/, ''),
    });
  }
  return files.filter(({ start, end }) => start < end).sort(byStart);
}

export function readProcessNotes(allNotes: Note[], architecture: Architecture): ProcessNotes {
  const notes = allNotes.filter(({ owner }) => OWNERS.includes(owner));
  const dataOf = (wanted: number) => notes.find(({ type }) => type === wanted)?.data;
  const read = <T>(type: number, reader: (cursor: Cursor, addressSize: number) => T) => {
    const data = dataOf(type);
    const cursor = data && new Cursor(data, architecture.littleEndian);
    return cursor && unlessCorrupt(() => reader(cursor, architecture.addressSize));
  };
  const threads = readThreads(notes, architecture);
  return {
    threads,
    signal: threads[0] && readSignal(threads[0], architecture),
    ...read(NoteType.processInfo, readProcessInfo),
    auxiliary: read(NoteType.auxiliaryVector, readAuxiliary) ?? new Map<number, bigint>(),
    auxiliaryBytes: dataOf(NoteType.auxiliaryVector),
    mappedFiles: read(NoteType.mappedFiles, readMappedFiles) ?? [],
  };
}
