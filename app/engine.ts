import type { FaultReport } from './fault-report';
import type { Breakpoint, CodeLocation, Definition, Place } from './model/breakpoints';
import type { Disassembler, ExpressionSettings, ModuleIndex } from './model/code';
import type {
  Frame,
  FramePage,
  FrameRef,
  Inferior,
  Selection,
  SignalRule,
  SourceLine,
  StepKind,
  Stop,
  Thread,
  ThreadDetails,
} from './model/execution';
import type { MemoryInspector, MemoryRun, Register, RegisterWriter } from './model/machine';
import type {
  HistoryEntry,
  HistoryKind,
  RecordingExtent,
  RecordingMethod,
} from './model/recording';
import type { Notice } from './model/session-state';
import type { LaunchSettings } from './model/target';
import type { TextPart, ValueFormat, Variable, VariablePage } from './model/variables';
import type { PathMapping } from './model/workspace';

/** A change that the user made at the console, and that the workspace keeps. */
export interface ConsoleChanges {
  settings: Partial<LaunchSettings>;
  signals: SignalRule[];
  /** Set when another program was loaded. */
  program?: string;
}

/** Facts, sent whether a request or a console command caused them. */
export type EngineEvent =
  | { type: 'threads'; inferiors: Inferior[]; threads: Thread[] }
  | { type: 'stopped'; stop: Stop }
  /** Comes just before the stop that it explains. */
  | { type: 'fault'; report: FaultReport | null }
  | { type: 'selected'; selection: Selection }
  /** A process or a library came or went. */
  | { type: 'modules' }
  | { type: 'breakpoint'; breakpoint: Breakpoint }
  | { type: 'breakpoint-deleted'; id: number }
  | { type: 'console-command'; changes: ConsoleChanges }
  | { type: 'notice'; severity: Notice['severity']; message: string }
  | { type: 'notice-outdated'; message: string }
  | { type: 'recording'; method: RecordingMethod | null }
  | { type: 'busy'; activity: string | null }
  | { type: 'lost'; reason: string };

export interface StackReader {
  threadDetails(threadIds: number[]): Promise<ThreadDetails[]>;
  frames(threadId: number, from: number, count: number): Promise<FramePage>;
  /** Returns no frame for a thread that is running. */
  select(frame: FrameRef): Promise<Frame | undefined>;
}

export interface ValueReader {
  locals(frame: FrameRef): Promise<Variable[]>;
  /** With no frame, only globals are in scope. A failure is the variable's `problem`. */
  evaluate(frame: FrameRef | null, expression: string, allowCalls: boolean): Promise<Variable>;
  children(ref: number, from: number, count: number): Promise<VariablePage>;
  format(refs: number[], format: ValueFormat): Promise<string[]>;
  /** The value at greater length, for copying, or a part of one that `isText`. */
  fullText(ref: number, format: ValueFormat, part?: TextPart): Promise<string>;
  expressionOf(ref: number): Promise<string>;
  /** Ends the life of every ref. */
  forget(): void;
}

export interface SourceIndex {
  files(): Promise<string[]>;
  entry(): Promise<SourceLine | undefined>;
  /** Whether the program itself, rather than a library that is not loaded, has the file. */
  has(file: string): Promise<boolean>;
  setMappings(mappings: PathMapping[]): Promise<void>;
}

export interface RegisterReader {
  list(frame: FrameRef): Promise<Register[]>;
}

export interface MemoryReader {
  /** Where a pointer or an integer points, or else where the value itself lies. */
  locate(frame: FrameRef, expression: string): Promise<string>;
  /** The readable parts of a range, in order. */
  read(address: string, length: number): Promise<MemoryRun[]>;
}

/** Whether a new process stops at `main`, or sooner still. */
export type FirstStop = boolean | 'first-instruction';

export interface MemoryWriter {
  /** On failure, the bytes before the first that could not be written stay written. */
  write(address: string, bytes: Uint8Array): Promise<void>;
}

export interface Reverse {
  start(method: 'full' | 'btrace'): Promise<void>;
  /** Deletes the recording. */
  stop(): Promise<void>;
  /** `out` goes back to where the frame's function was called. */
  step(kind: StepKind, frame: FrameRef): Promise<void>;
  resume(threadId: number): Promise<void>;
  extent(): Promise<RecordingExtent>;
  /** A number outside the recording means its nearer end. */
  goTo(instruction: number): Promise<void>;
  /** Needs branch tracing. Entries are numbered from 1. */
  history(kind: HistoryKind, from: number, count: number): Promise<HistoryEntry[]>;
}

export type RunTarget = SourceLine | { address: string };

export interface Execution {
  /** Reads the program's file again, which is needed after a rebuild. */
  load(program: string): Promise<void>;
  configure(settings: LaunchSettings): Promise<void>;
  start(stopAtMain: FirstStop): Promise<void>;
  attach(pid: number): Promise<void>;
  connect(address: string): Promise<void>;
  /** Runs a task once the next process has reached `main`, and holds the process meanwhile. */
  atNextMain(task: () => Promise<void>): Promise<void>;
  /** Without a thread, resumes them all. */
  resume(threadId?: number): Promise<void>;
  pause(): Promise<void>;
  step(kind: StepKind, frame: FrameRef): Promise<void>;
  runTo(place: RunTarget, threadId: number): Promise<void>;
  jumpTo(line: SourceLine, threadId: number): Promise<void>;
  returnNow(frame: FrameRef, value: string): Promise<void>;
  end(how: 'kill' | 'detach'): Promise<void>;
  signals(): Promise<(SignalRule & { description: string })[]>;
  setSignal(rule: SignalRule): Promise<void>;
}

export interface BreakpointControl {
  /** Creates all of the definition or nothing, and returns the new id. */
  add(definition: Definition, options?: { restoring: boolean }): Promise<number>;
  /** Leaves the breakpoint as it was on failure. Some changes give it a new id. */
  change(id: number, changes: Partial<Definition>): Promise<number>;
  remove(ids: number[]): Promise<void>;
  enable(ids: number[], enabled: boolean): Promise<void>;
  enableLocation(id: number, index: number, enabled: boolean): Promise<void>;
  /** Where a place is in the code, with no breakpoint made. */
  locate(place: Place): Promise<CodeLocation[]>;
  complete(spec: string): Promise<string[]>;
  /** One place for each function whose name matches. */
  matchFunctions(pattern: string): Promise<Place[]>;
}

export interface CommandRunner {
  /** Runs one console command in the selected frame, and returns what it printed. */
  run(line: string): Promise<string>;
  /** The whole lines that this one could become. */
  complete(frame: FrameRef | null, line: string): Promise<string[]>;
}

/** The far end of a terminal that the window shows. */
export interface TerminalDevice {
  onData(listener: (data: Uint8Array) => void): void;
  write(data: string): void;
  resize(columns: number, rows: number): void;
  setPaused(paused: boolean): void;
  /** Passes on, before it returns, all that has been written to the terminal so far. */
  drain?(): void;
}

export interface Engine {
  readonly name: string;
  readonly stack: StackReader;
  readonly values: ValueReader;
  readonly sources: SourceIndex;
  readonly registers?: RegisterReader;
  readonly memory?: MemoryReader;
  readonly commands?: CommandRunner;
  readonly disassembly?: Disassembler;
  readonly modules?: ModuleIndex;
  readonly expressions?: ExpressionSettings;
  readonly inspector?: MemoryInspector;
  readonly memoryWriter?: MemoryWriter;
  readonly registerWriter?: RegisterWriter;
  readonly execution?: Execution;
  readonly reverse?: Reverse;
  readonly breakpoints?: BreakpointControl;
  readonly writing?: { assign(ref: number, value: string): Promise<void> };
  /** Abandons the request that is being served. */
  cancel(): void;
  /** Always finishes, however stuck the engine is. */
  dispose(): Promise<void>;
}
