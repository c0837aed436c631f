import { z } from 'zod';
import type { MpxState, PointerBounds } from '../model/bounds';
import {
  type ArrayNumbers,
  DUMP_FORMATS,
  type DataFormat,
  type MemoryRegion,
  type MemoryRun,
  type Register,
  type SearchResult,
} from '../model/machine';
import { HISTORY_KINDS, type HistoryEntry, type RecordingExtent } from '../model/recording';
import { STEP_KINDS } from '../model/execution';
import { text } from '../model/target';
import { address, frame, generation, index, none, pageSize } from './fields';

const at = z.object({ generation, frame });
const bytes = (most: number) =>
  z
    .custom<Uint8Array>((value) => value instanceof Uint8Array)
    .refine(({ length }) => length > 0 && length <= most, `Give from 1 to ${most} bytes.`);

/** An `end` that begins with a plus sign is a length. */
const dumpSubject = z.union([z.object({ value: text }), z.object({ start: text, end: text })]);
export type DumpSubject = z.infer<typeof dumpSubject>;

/** With no format, the file's contents decide. The rest are expressions, and may be empty. */
const restoreOrder = z.object({
  path: text.min(1, 'Choose a file.'),
  format: z.enum(DUMP_FORMATS).optional(),
  bias: text,
  start: text,
  end: text,
});
export type RestoreOrder = z.infer<typeof restoreOrder>;

const arraySubject = z.object({ expression: text, length: text, member: text });
export type ArraySubject = z.infer<typeof arraySubject>;

export const machineRequests = {
  registers: at,
  /** `bits` is the whole register in hex. */
  setRegister: at.extend({
    name: z.string().regex(/^\w{1,40}$/),
    value: z.union([
      z.object({ expression: text }),
      z.object({ bits: z.string().regex(/^0x[\da-f]{1,1024}$/) }),
    ]),
  }),

  dataFormat: z.object({ generation }),
  memoryRegions: z.object({ generation }),
  locateMemory: at.extend({ expression: text }),
  readMemory: z.object({
    generation,
    address,
    length: z
      .int()
      .min(1)
      .max(1 << 16),
  }),
  writeMemory: z.object({ generation, address, bytes: bytes(1 << 16) }),
  /** With no range, every region is searched. */
  searchMemory: at.extend({
    pattern: bytes(4096),
    range: z.object({ start: address, length: z.int().positive() }).optional(),
  }),
  measureDump: at.extend({ subject: dumpSubject }),
  dumpMemory: at.extend({
    subject: dumpSubject,
    format: z.enum([...DUMP_FORMATS, 'append']),
    path: text.min(1, 'Choose a file.'),
  }),
  restoreMemory: at.extend(restoreOrder.shape),
  readArray: at.extend(arraySubject.shape),

  mpxState: at,
  pointerBounds: at.extend({ expression: text }),
  setBoundRegister: at.extend({ register: index.max(3), lower: text, upper: text }),
  setBoundEntry: at.extend({
    expression: text,
    lower: text,
    upper: text,
    pointer: text,
    metadata: text,
  }),
  /** Puts all four bound registers of the selected thread in the INIT state. */
  resetBounds: none,
  /** `bounds` says what the function finds in the bound registers, where there are any. */
  callFunction: at.extend({ expression: text, bounds: z.enum(['reset', 'keep']) }),

  startRecording: z.enum(['full', 'btrace']),
  stopRecording: none,
  stepBack: z.object({ kind: z.enum(STEP_KINDS), repeat: z.boolean() }),
  resumeBack: none,
  recordingExtent: z.object({ generation }),
  goToInstruction: index,
  history: z.object({
    generation,
    kind: z.enum(HISTORY_KINDS),
    from: index.min(1),
    count: pageSize,
  }),
};

export interface MachineReplies {
  registers: Register[];
  dataFormat: DataFormat;
  memoryRegions: MemoryRegion[];
  locateMemory: string;
  readMemory: MemoryRun[];
  searchMemory: SearchResult;
  measureDump: { start?: string; size: number };
  readArray: ArrayNumbers;
  /** Null for a target without MPX. */
  mpxState: MpxState | null;
  pointerBounds: PointerBounds;
  recordingExtent: RecordingExtent;
  history: HistoryEntry[];
}
