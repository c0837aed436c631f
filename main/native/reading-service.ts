import type { ReportFrame } from '../../app/crash-report';
import { UserError } from '../../app/errors';
import type {
  Frame,
  FramePage,
  FrameRef,
  SourceLine,
  ThreadDetails,
} from '../../app/model/execution';
import { type MemoryRun, type Register, hexAddress, pagesOf } from '../../app/model/machine';
import type { TextPart, ValueFormat } from '../../app/model/variables';
import type { Module } from '../../native/modules/module';
import { normalisedSource } from '../../native/modules/source-paths';
import { isOwnModule } from '../../native/report/own-code';
import { type ReadTarget, bytesOf, formatOf, measure, regionsOf } from './core-inspector';
import { describeModule } from './core-modules';
import { type Build, type EditedSource, buildsOf } from './source-builds';
import { ValueFinder, type ValuePath } from './value-finder';

function frameOf({ index, pc, file, line, inlined, kind, ...named }: ReportFrame): Frame {
  const library = file ? undefined : named.module;
  return {
    level: index,
    pc,
    function: named.exception ? `${named.exception} handler called` : named.function,
    file,
    line,
    library,
    outsideElf: named.outsideElf,
    inlined,
    kind,
    guessed: named.guessed,
  };
}

/** What the panels ask the native engine, whatever it has open. Threads are numbered from 1. */
export abstract class ReadingService<Target extends ReadTarget = ReadTarget> {
  protected target!: Target;
  private values!: ValueFinder;
  private readonly filesByModule = new WeakMap<Module, string[]>();

  protected adopt(target: Target): void {
    this.target = target;
    this.values = new ValueFinder(({ threadId, level }) => target.scope(threadId - 1, level));
  }

  protected get program(): Target['program'] {
    return this.target.program;
  }

  abstract threadDetails(threadIds: number[]): ThreadDetails[];

  modules = () => this.program.modules.map(describeModule);

  frames(threadId: number, from: number, count: number): FramePage {
    const { frames, total } = this.target.frames(threadId - 1, from, count);
    return { frames: frames.map(frameOf), more: from + count < total };
  }

  locals(frame: FrameRef) {
    return this.values.locals(frame);
  }

  describe(path: ValuePath) {
    return this.values.describe(path);
  }

  children(path: ValuePath, from: number, count: number) {
    return this.values.children(path, from, count);
  }

  expressionOf = (path: ValuePath) => this.values.expressionOf(path);

  summaries(paths: ValuePath[], format: ValueFormat) {
    return paths.map((path) => this.values.line(path, format));
  }

  fullText(path: ValuePath, format: ValueFormat, part?: TextPart) {
    return this.values.fullText(path, format, part);
  }

  registers = ({ threadId, level }: FrameRef): Register[] =>
    this.target.registers(threadId - 1, level);

  dataFormat = () => formatOf(this.target);
  regions = () => regionsOf(this.target);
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
    return hexAddress(BigInt.asUintN(this.target.architecture.addressSize * 8, address));
  }

  readMemory(address: string, length: number): MemoryRun[] {
    return pagesOf(BigInt(address), length)
      .map(([start, size]) => ({
        address: hexAddress(start),
        // A copy, since a view would take the whole of its buffer along.
        bytes: new Uint8Array(this.target.memory.read(start, size)),
      }))
      .filter(({ bytes }) => bytes.length > 0);
  }

  /** The system's libraries are left out: their thousands of files are seldom on the machine. */
  sourceFiles(): string[] {
    const modules = this.program.modules.filter(isOwnModule);
    return [...new Set(modules.flatMap((module) => this.filesOf(module)))];
  }

  buildsOf(source: EditedSource): Build[] {
    const builds = this.program.modules.filter(isOwnModule).flatMap((module) => {
      const { file, isProgram } = module.parts;
      const modified = file?.onDisk?.stamp.modified;
      return modified === undefined ? [] : { module, name: module.name, isProgram, modified };
    });
    return buildsOf(source, builds);
  }

  programFiles(): string[] {
    const program = this.program.modules.find(({ parts }) => parts.isProgram);
    return program ? this.filesOf(program) : [];
  }

  entry(): SourceLine | undefined {
    const [program] = this.program.modules;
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
