import type { ReportFrame } from '../../app/crash-report';
import { UserError } from '../../app/errors';
import type { Frame, FramePage, FrameRef, SourceLine } from '../../app/model/execution';
import { type MemoryRun, type Register, hexAddress, pagesOf } from '../../app/model/machine';
import type { ValueFormat } from '../../app/model/variables';
import { baseName } from '../../app/paths';
import { unpack } from '../../native/compression/unpack';
import { CoreDump, type CoreOptions } from '../../native/core/core-dump';
import type { Module } from '../../native/modules/module';
import { normalisedSource } from '../../native/modules/source-paths';
import { isOwnModule } from '../../native/report/own-code';
import { describeModule } from './core-modules';
import { bytesOf, formatOf, measure, regionsOf } from './core-inspector';
import { ValueFinder, type ValuePath } from './value-finder';

function frameOf({ index, pc, file, line, inlined, kind, ...named }: ReportFrame): Frame {
  const library = file ? undefined : named.module;
  return {
    level: index,
    pc,
    function: named.function,
    file,
    line,
    library,
    inlined,
    kind: kind && 'signal',
  };
}

/** Opens the core with a program that may be its own, unless that proves to be unrelated. */
function openWithCandidate(path: string, options: CoreOptions, candidate: string) {
  let core: CoreDump;
  try {
    core = CoreDump.open(path, { ...options, program: candidate });
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
  const program = core.modules().find(({ isProgram }) => isProgram);
  const isUsed = program?.status === 'found' && program.file === candidate;
  if (isUsed || baseName(program?.path ?? '') === baseName(candidate)) return core;
  core.close();
  return undefined;
}

/** All that the worker thread does. Threads are numbered from 1, the crashing one first. */
export class CoreService {
  private core!: CoreDump;
  private values!: ValueFinder;
  private readonly filesByModule = new Map<Module, string[]>();

  constructor(private readonly onProgress: (fraction: number) => void) {}

  /** Returns nothing for a file that is not an archive. */
  async unpack(path: string, folder: string) {
    const onProgress = (read: number, total: number) => this.onProgress(read / total);
    const unpacked = await unpack(path, { folder, onProgress, keep: true });
    return unpacked && { path: unpacked.path, warning: unpacked.warning };
  }

  /** Returns whether it took the candidate for the program. */
  open(path: string, options: CoreOptions, candidate?: string): boolean {
    const withCandidate = candidate ? openWithCandidate(path, options, candidate) : undefined;
    const core = (this.core = withCandidate ?? CoreDump.open(path, options));
    this.values = new ValueFinder(({ threadId, level }) => core.scope(threadId - 1, level));
    return withCandidate !== undefined;
  }

  report = () => this.core.report();
  modules = () => this.core.program.modules.map(describeModule);
  moduleFiles = () => this.core.moduleFiles();

  frames(threadId: number, from: number, count: number): FramePage {
    const { frames, total } = this.core.frames(threadId - 1, from, count);
    return { frames: frames.map(frameOf), more: from + count < total };
  }

  threadDetails(threadIds: number[]) {
    const systemIds = this.core.threadIds;
    return threadIds.map((id) => ({
      id,
      systemId: `LWP ${systemIds[id - 1]}`,
      frame: this.frames(id, 0, 1).frames[0],
    }));
  }

  locals = (frame: FrameRef) => this.values.locals(frame);
  describe = (path: ValuePath) => this.values.describe(path);
  children = (path: ValuePath, from: number, count: number) =>
    this.values.children(path, from, count);
  expressionOf = (path: ValuePath) => this.values.find(path).expression;
  summaries = (paths: ValuePath[], format: ValueFormat, maxLength?: number) =>
    paths.map((path) => this.values.find(path).value.summary(format, maxLength));

  registers = ({ threadId, level }: FrameRef): Register[] =>
    this.core.registers(threadId - 1, level);

  dataFormat = () => formatOf(this.core);
  regions = () => regionsOf(this.core);
  measure = (frame: FrameRef, root: string) =>
    measure(this.values.find({ frame, root, steps: [] }).value);
  bytesOf = (frame: FrameRef, root: string) =>
    bytesOf(this.values.find({ frame, root, steps: [] }).value, root);

  locate(frame: FrameRef, expression: string): string {
    const { value } = this.values.find({ frame, root: expression, steps: [] });
    const number = value.toNumber();
    const address = typeof number === 'bigint' ? number : value.address;
    if (address === undefined)
      throw new UserError(`${expression} is not in memory. Give a pointer or an address.`);
    return hexAddress(BigInt.asUintN(this.core.architecture.addressSize * 8, address));
  }

  readMemory(address: string, length: number): MemoryRun[] {
    return pagesOf(BigInt(address), length)
      .map(([start, size]) => ({
        address: hexAddress(start),
        // A copy, since a view would take the whole of its buffer along.
        bytes: new Uint8Array(this.core.memory.read(start, size)),
      }))
      .filter(({ bytes }) => bytes.length > 0);
  }

  /** The system's libraries are left out: their thousands of files are seldom on the machine. */
  sourceFiles(): string[] {
    const modules = this.core.program.modules.filter(isOwnModule);
    return [...new Set(modules.flatMap((module) => this.filesOf(module)))];
  }

  programFiles(): string[] {
    const program = this.core.program.modules.find(({ parts }) => parts.isProgram);
    return program ? this.filesOf(program) : [];
  }

  entry(): SourceLine | undefined {
    const [program] = this.core.program.modules;
    const main = program?.symbolNamed('main');
    const at = main && program?.debugInfo?.sourceFramesAt(main.address - program.loadBias).at(-1);
    return at?.file && at.line ? { file: normalisedSource(at.file), line: at.line } : undefined;
  }

  private filesOf(module: Module): string[] {
    let files = this.filesByModule.get(module);
    if (!files) {
      files = [...(module.debugInfo?.sourceFiles() ?? [])].map(normalisedSource);
      this.filesByModule.set(module, files);
    }
    return files;
  }
}
