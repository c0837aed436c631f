import { dirname, resolve } from 'node:path';
import type {
  CrashReport,
  ReportFrame,
  ReportMapping,
  ReportModule,
  StackEnd,
} from '../../app/crash-report';
import { UserError } from '../../app/errors';
import type { Architecture, RegisterGroup } from '../arch/architecture';
import { hex } from '../binary/hex';
import type { Memory } from '../machine';
import { FileFinder, type SearchOptions } from '../modules/file-finder';
import type { LoadedProgram } from '../modules/loaded-program';
import { OpenFiles } from '../modules/open-files';
import { buildReport } from '../report/build-report';
import type { ReportOptions } from '../report/threads';
import { reportFrame, reportMapping, reportModule } from '../report/wire-forms';
import { CodeSites } from '../unwind/code-sites';
import { Stack } from '../unwind/stack';
import { Unwinder } from '../unwind/unwinder';
import { FrameScope } from '../values/frame-scope';
import type { ProgramFrame } from '../values/program';
import { openCoreFile, type CoreFile } from './core-file';
import { CoreProcess } from './core-process';
import { moduleFilesOf, type ModuleFiles } from './module-files';
import type { ThreadState } from './thread-state';

export interface CoreOptions extends SearchOptions {
  /** If the path is not the user's, as for an unpacked copy: what to name in messages and look beside. */
  archive?: { path: string; warning?: string };
}

export interface RegisterValue {
  name: string;
  group: RegisterGroup;
  /** In bytes. */
  size: number;
  /** In hex. Absent if the frame did not save it. */
  value?: string;
}

export interface FramePage {
  frames: ReportFrame[];
  total: number;
  end: StackEnd;
}

/** An open core dump. Threads go by their place in `threadIds`, and frames by their `index`. */
export class CoreDump {
  private readonly process: CoreProcess;
  private readonly unwinder: Unwinder;
  private readonly sites: CodeSites;
  private readonly stacks = new Map<ThreadState, Stack>();

  /** Throws a UserError for an unusable core, or for an unusable file among the options. */
  static open(path: string, options: CoreOptions = {}): CoreDump {
    const core = openCoreFile(path, options.archive?.path);
    const files = new OpenFiles();
    try {
      return new CoreDump(core, files, options);
    } catch (error) {
      core.file.close();
      files.close();
      throw error;
    }
  }

  private constructor(
    private readonly core: CoreFile,
    private readonly files: OpenFiles,
    private readonly options: CoreOptions,
  ) {
    const folder = dirname(resolve(core.file.path));
    this.process = new CoreProcess(core, new FileFinder(files, core.architecture, folder, options));
    this.unwinder = new Unwinder(this.process);
    this.sites = new CodeSites(this.process.program);
  }

  get architecture(): Architecture {
    return this.core.architecture;
  }

  get memory(): Memory {
    return this.process.memory;
  }

  get program(): LoadedProgram {
    return this.process.program;
  }

  /** The crashing thread's is first. */
  get threadIds(): number[] {
    return this.core.notes.threads.map(({ id }) => id);
  }

  report(options: ReportOptions = {}): CrashReport {
    const threads = this.core.notes.threads.map((state, i) => ({ state, stack: this.stack(i) }));
    const report = buildReport(this.process, threads, options);
    const unpacking = this.options.archive?.warning;
    // Damage in a file comes to light only as it is read, so this is asked last.
    const warnings = [
      ...(unpacking ? [unpacking] : []),
      ...report.warnings,
      ...this.files.problems,
    ];
    return { ...report, warnings };
  }

  /** A range of the unfolded stack. */
  frames(thread: number, start: number, count: number): FramePage {
    const { sites, end } = this.stack(thread);
    const frames = sites.slice(start, start + count).map((site, i) => reportFrame(site, start + i));
    return { frames, total: sites.length, end };
  }

  /** The frame's `machine`, its frame address and its caller. */
  frame(thread: number, index: number): ProgramFrame {
    const frame = this.stack(thread).frameAt(index);
    if (!frame) throw new UserError(`This thread has no frame ${index}.`);
    return frame;
  }

  /** The frame's variables, and expressions over them. */
  scope(thread: number, index: number): FrameScope {
    return new FrameScope(this.frame(thread, index), this.stack(thread).sites[index]!.inlineDepth);
  }

  /** Those that the core has, each in its widest view: ymm0, say, and not xmm0 too. */
  registers(thread: number, index: number): RegisterValue[] {
    const state = this.state(thread);
    const { registers } = this.frame(thread, index).machine;
    const present = this.architecture.registers.filter((register) => state.has(register));
    const widest = new Map(present.map((register) => [register.dwarfNumber, register]));
    return [...widest.values()].map(({ name, group, size, dwarfNumber }) => {
      const value = registers.get(dwarfNumber);
      return { name, group, size, value: value === undefined ? undefined : hex(value) };
    });
  }

  /** As in the report, with no stack unwound. */
  modules(): ReportModule[] {
    return this.program.modules.map(({ parts }) => reportModule(parts));
  }

  moduleFiles(): ModuleFiles[] {
    return moduleFilesOf(this.process);
  }

  mappings(): ReportMapping[] {
    return this.process.mappings().map(reportMapping);
  }

  close(): void {
    this.core.file.close();
    this.files.close();
  }

  private state(thread: number): ThreadState {
    const state = this.core.notes.threads[thread];
    if (!state) throw new UserError('The core has no such thread.');
    return state;
  }

  private stack(thread: number): Stack {
    const state = this.state(thread);
    let stack = this.stacks.get(state);
    if (!stack) {
      stack = new Stack(this.unwinder, this.process.program, this.sites, state);
      this.stacks.set(state, stack);
    }
    return stack;
  }
}
