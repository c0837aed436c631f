import type { ReportMapping } from '../../app/crash-report';
import { UserError } from '../../app/errors';
import { hex } from '../binary/hex';
import type { RegisterValue } from '../core/core-dump';
import { reportFrame } from '../report/wire-forms';
import { Stack } from '../unwind/stack';
import { FrameScope } from '../values/frame-scope';
import { frameMemory, frameRegisters, unwinderOn, withPc } from './frame-machine';
import { ABSENT, RawFrame } from './raw-frame';
import type { Trace } from './trace';

/** One trace frame as a stopped program of one thread, with as much of a stack as was collected. */
export class ShownFrame {
  readonly memory;
  readonly program;
  readonly architecture;
  readonly hasRegisters: boolean;
  private readonly raw: RawFrame;
  private readonly stack: Stack;
  private readonly depth: number;

  constructor(
    private readonly trace: Trace,
    readonly number: number,
  ) {
    const { process, source, description } = trace;
    if (!(number < trace.count)) throw new UserError(`The trace has no frame ${number}.`);
    // A window of its own, since the trace's moves on as the table is read.
    const raw = (this.raw = new RawFrame(source, description, trace.raw.littleEndian));
    raw.load(trace.offsetOf(number));
    const { pc, slots } = trace.siteOf(number);
    this.program = process.program;
    this.architecture = process.architecture;
    this.memory = frameMemory(process, raw);
    this.hasRegisters = raw.registersAt !== ABSENT;
    const registers = withPc(process, frameRegisters(raw, slots), pc);
    this.stack = new Stack(
      unwinderOn(process, this.memory),
      process.program,
      trace.codeSites,
      registers,
    );
    const { sites } = this.stack;
    const firstGuess = sites.findIndex(({ guessed }) => guessed);
    this.depth = firstGuess < 0 ? sites.length : firstGuess;
  }

  frames(_thread: number, start: number, count: number) {
    const sites = this.stack.sites.slice(start, Math.min(this.depth, start + count));
    return {
      frames: sites.map((site, at) => reportFrame(site, start + at)),
      total: this.depth,
      end: this.stack.end,
    };
  }

  scope(_thread: number, index: number): FrameScope {
    return new FrameScope(this.frameAt(index), this.stack.sites[index]!.inlineDepth);
  }

  registers(_thread: number, index: number): RegisterValue[] {
    const { registers } = this.frameAt(index).machine;
    return [...this.trace.sites.slots.values()].map(({ name, group, size, dwarfNumber }) => {
      const value = registers.get(dwarfNumber);
      return { name, group, size, value: value === undefined ? undefined : hex(value) };
    });
  }

  /** The blocks of memory that were collected. */
  mappings(): ReportMapping[] {
    return this.raw
      .memoryBlocks()
      .sort((a, b) => Number(a.address - b.address))
      .map(({ address, bytes }) => ({
        start: hex(address),
        end: hex(address + BigInt(bytes.length)),
      }));
  }

  private frameAt(index: number) {
    const frame = index < this.depth ? this.stack.frameAt(index) : undefined;
    if (!frame) throw new UserError('That much of the stack was not collected.');
    return frame;
  }
}
