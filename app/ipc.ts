import { z } from 'zod';
import type { CommandId } from './commands';
import {
  type CodeLocation,
  type Place,
  definitionSchema,
  placeSchema,
  sourceLineSchema,
} from './model/breakpoints';
import { type FramePage, STEP_KINDS, type SignalRule, type ThreadDetails } from './model/execution';
import type { Patch, Snapshot, SourceFile } from './model/session-state';
import {
  type ProcessEntry,
  type Target,
  launchSettingsSchema,
  targetSchema,
  text,
} from './model/target';
import { VALUE_FORMATS, type Variable, type VariablePage } from './model/variables';
import { THEMES, pathMappingSchema, signalRuleSchema, viewSchema } from './model/workspace';
import { type TracingReplies, tracingRequests } from './requests/tracing';
import { type CodeReplies, codeRequests } from './requests/code';
import { frame, generation, id, index, none, pageSize } from './requests/fields';
import { type FirmwareReplies, firmwareRequests } from './requests/firmware';
import { type MachineReplies, machineRequests } from './requests/machine';

const ids = z.array(id);
const terminal = z.enum(['console', 'program']);
const format = z.enum(VALUE_FORMATS);

export type TerminalName = z.infer<typeof terminal>;

/** Every request that the renderer can make, and the shape that its payload must have. */
export const requestSchemas = {
  /** Asked once by each page load; patches and terminal output follow the reply. */
  subscribe: none,
  open: targetSchema,
  /** Says what some files amount to, going by their content. It opens nothing. */
  targetOfFiles: z.object({ paths: z.array(text.min(1)).min(1).max(1000), dropped: z.boolean() }),
  openDemo: none,
  openCoreDemo: z.enum(['crash', 'mpx']),
  close: none,
  /** Starts a new engine on the same target, after the last one was lost. */
  recover: none,
  cancel: none,
  quit: none,
  dismissNotice: id,
  forgetRecent: index,
  listProcesses: none,
  choosePath: z.object({ title: text, kind: z.enum(['file', 'folder']) }),
  chooseSavePath: z.object({ title: text, name: text }),
  setTheme: z.enum(THEMES),
  setEnabledCommands: z.array(z.string().max(64)).max(500),
  setSettings: launchSettingsSchema.partial(),
  setWatches: z.array(text),
  setView: z.object({ targetSerial: index, view: viewSchema }),

  start: z.object({ stopAtMain: z.boolean() }),
  resume: z.object({ allThreads: z.boolean() }),
  pause: none,
  /** `repeat` marks a key that is held down. */
  step: z.object({ kind: z.enum(STEP_KINDS), repeat: z.boolean() }),
  runTo: sourceLineSchema,
  jumpTo: sourceLineSchema,
  returnNow: text,
  end: z.enum(['kill', 'detach']),
  saveCore: none,
  select: frame,
  signals: none,
  setSignal: signalRuleSchema,

  threadDetails: z.object({ generation, threadIds: ids.max(1000) }),
  frames: z.object({ generation, threadId: id, from: index, count: pageSize }),
  locals: z.object({ generation, frame }),
  evaluate: z.object({
    generation,
    frame: frame.nullable(),
    expression: text,
    allowCalls: z.boolean(),
  }),
  children: z.object({ generation, ref: id, from: index, count: pageSize }),
  format: z.object({ generation, refs: ids.max(1000), format }),
  fullText: z.object({
    generation,
    ref: id,
    format,
    part: z.object({ from: index, count: pageSize }).optional(),
  }),
  expressionOf: z.object({ generation, ref: id }),
  assign: z.object({ generation, ref: id, value: text }),

  sourceFiles: none,
  readSource: text,
  /** Returns the file that the user chose, or null. */
  locateSource: text,
  setPathMappings: z.array(pathMappingSchema),

  addBreakpoint: definitionSchema,
  addBreakpointGroup: z.object({ pattern: text, template: definitionSchema }),
  toggleBreakpoint: sourceLineSchema,
  changeBreakpoints: z.object({ ids, changes: definitionSchema.partial() }),
  enableBreakpoints: z.object({ ids, enabled: z.boolean() }),
  enableLocation: z.object({ id, index, enabled: z.boolean() }),
  removeBreakpoints: ids,
  locate: placeSchema,
  completeLocation: text,
  matchFunctions: text,
  importBreakpoints: none,
  exportBreakpoints: none,

  ...codeRequests,
  ...tracingRequests,
  ...machineRequests,
  ...firmwareRequests,

  terminalInput: z.object({ terminal, data: z.string().max(1 << 24) }),
  terminalResize: z.object({ terminal, columns: pageSize, rows: pageSize }),
  terminalShown: z.object({ terminal, bytes: index }),
};

interface Replies extends CodeReplies, TracingReplies, MachineReplies, FirmwareReplies {
  subscribe: Snapshot & { scrollback: Record<TerminalName, Uint8Array> };
  targetOfFiles: Target;
  listProcesses: ProcessEntry[];
  choosePath: string | null;
  chooseSavePath: string | null;
  signals: (SignalRule & { description: string })[];
  threadDetails: ThreadDetails[];
  frames: FramePage;
  locals: Variable[];
  evaluate: Variable;
  children: VariablePage;
  format: string[];
  fullText: string;
  expressionOf: string;
  sourceFiles: string[];
  readSource: SourceFile;
  locateSource: string | null;
  locate: CodeLocation[];
  completeLocation: string[];
  matchFunctions: Place[];
}

export type RequestName = keyof typeof requestSchemas;
export type Payload<Name extends RequestName> = z.infer<(typeof requestSchemas)[Name]>;
export type Reply<Name extends RequestName> = Name extends keyof Replies ? Replies[Name] : void;

export type Outcome<Value> = { value: Value } | { error: string; stale: boolean };

/** What the main process sends unasked. */
export type Push =
  | { type: 'patch'; patch: Patch }
  | { type: 'terminal'; terminal: TerminalName; data: Uint8Array }
  | { type: 'command'; command: CommandId };

/** All that the page can reach outside itself. */
export interface Bridge {
  request<Name extends RequestName>(
    name: Name,
    payload: Payload<Name>,
  ): Promise<Outcome<Reply<Name>>>;
  onPush(listener: (push: Push) => void): void;
  /** Takes a dropped `File`. The path is empty if the file is not on disk. */
  pathOfFile(file: object): string;
}
