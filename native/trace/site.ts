import { UserError } from '../../app/errors';
import type { TraceCell } from '../../app/model/tracing';
import { OPTIMIZED_OUT as GONE, Unavailable } from '../dwarf/location';
import { Datum } from '../values/datum';
import { attempt } from '../values/storage';
import { type BareType, sizeOf } from '../values/types';
import {
  type CellReader,
  type MemorySetting,
  follow,
  memoryReader,
  registerReader,
  storeFor,
  variableReader,
} from './cell-readers';
import { type Column, DESCRIBED, OPTIMIZED_OUT, formatOf } from './column';
import { MISSING, describe } from './describe';
import type { StateVariable } from './description';
import { type Slots, frameMemory, frameRegisters, innermostFrame } from './frame-machine';
import { ABSENT } from './raw-frame';
import { findShortcut } from './shortcut';
import { type Extras, TraceNames } from './trace-names';
import type { TracedProcess } from './traced-process';

export interface Collected {
  column: Column;
  /** It was collected with `/s`. */
  followsPointer: boolean;
}

export interface SiteSetting extends MemorySetting {
  process: TracedProcess;
  variables: StateVariable[];
  /** For tests, which hold the shortcuts to the value reader's results. */
  takesShortcuts: boolean;
}

const NUMBERS: BareType['kind'][] = ['integer', 'float', 'enum', 'pointer'];

/** The frames that one tracepoint made at one pc. They all keep their values in the same places. */
export class Site {
  /** Why an expression cannot be read here, by its text. */
  readonly problems = new Map<string, string>();
  private readonly place: ReturnType<typeof innermostFrame>;
  private readonly extras: Extras;
  private readonly quickDatums = new Map<Column, () => Datum | undefined>();
  private readonly readers: ((frame: number) => unknown)[];

  constructor(
    private readonly setting: SiteSetting,
    readonly tracepoint: number,
    readonly pc: bigint,
    private readonly collected: Collected[],
  ) {
    const { process, raw, slots, variables } = setting;
    const machine = { memory: frameMemory(process, raw), registers: frameRegisters(raw, slots) };
    this.place = innermostFrame(process, machine, pc);
    const valueOf = (number: number) => () => {
      const at = raw.findVariable(number);
      return at === ABSENT ? undefined : raw.view.getBigInt64(at, raw.littleEndian);
    };
    this.extras = {
      variables: new Map(variables.map(({ name, number }) => [name, valueOf(number)])),
      returnAddress: this.place.returnAddress,
    };
    this.readers = collected.flatMap((each) => this.guarded(each, () => this.readerOf(each)) ?? []);
  }

  /** Puts the values of the raw frame in their columns. */
  read(frame: number): void {
    for (const reader of this.readers) reader(frame);
  }

  /** The text of a column in the raw frame. */
  describe(column: Column): TraceCell {
    const collected = this.collected.find((each) => each.column === column);
    const read = () => describe(this.datumOf(column), collected!.followsPointer);
    const cell = (collected && this.guarded(collected, read)) ?? MISSING;
    return cell.kind === 'missing' && !this.hasRegisters ? MISSING : cell;
  }

  get slots(): Slots {
    return this.setting.slots;
  }

  private datumOf(column: Column): Datum {
    const quick = this.quickDatums.get(column)?.();
    if (quick) return quick;
    // Types are read afresh, since an array's length may differ from frame to frame.
    const names = this.names();
    return names.evaluate(names.parse(column.name));
  }

  private names(): TraceNames {
    return new TraceNames(this.place.frame, this.extras);
  }

  /** Without them, the value reader takes a variable in a register for one that was optimised out. */
  private get hasRegisters(): boolean {
    return this.setting.raw.registersAt !== ABSENT;
  }

  private guarded<Result>({ column }: Collected, work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.problems.set(column.name, error.message);
      return undefined;
    }
  }

  private readerOf(collected: Collected): (frame: number) => unknown {
    const { column, followsPointer } = collected;
    const { process, variables, takesShortcuts } = this.setting;
    const shortcut = findShortcut(
      process,
      this.pc,
      column.name,
      variables.map(({ name }) => name),
    );
    const { type } = shortcut;
    const names = this.names();
    if (takesShortcuts && shortcut.kind === 'memory') {
      this.quickDatums.set(column, () => {
        const address = follow(this.setting, shortcut.path);
        return address >= 0 ? Datum.inMemory(names.target, type, BigInt(address)) : undefined;
      });
    }
    // The type is void where the trial lacked a value that the expression needs.
    const isNumber = type.kind === 'void' || NUMBERS.includes(type.kind);
    const isText = followsPointer && type.kind === 'pointer' && sizeOf(type.target) === 1;
    if (!isNumber || isText) return (frame) => column.mark(frame, DESCRIBED);

    const tree = names.parse(column.name);
    const slow = (frame: number) =>
      this.guarded(collected, () => this.store(column, frame, names.evaluate(tree)));
    const quick =
      takesShortcuts && formatOf(type) !== 'described' && this.quickReader(column, shortcut);
    return quick ? (frame) => quick(frame) || slow(frame) : slow;
  }

  private quickReader(
    column: Column,
    shortcut: ReturnType<typeof findShortcut>,
  ): CellReader | undefined {
    const { raw, slots, variables } = this.setting;
    const { type } = shortcut;
    const store = storeFor(raw, column, type);
    const variable = variables.find(({ name }) => `$${name}` === column.name);
    if (variable) return variableReader(raw, variable.number, store);
    if (shortcut.kind === 'register')
      return registerReader(raw, slots.get(shortcut.register), type, store);
    if (shortcut.kind === 'memory')
      return memoryReader(this.setting, shortcut.path, sizeOf(type), store);
    return undefined;
  }

  private store(column: Column, frame: number, datum: Datum): void {
    const type = datum.bareType;
    if (type.kind !== 'void' && !NUMBERS.includes(type.kind)) return column.mark(frame, DESCRIBED);
    const value = attempt(() => (type.kind === 'float' ? datum.float() : datum.integer()));
    if (value instanceof Unavailable) {
      if (value === GONE && this.hasRegisters) column.mark(frame, OPTIMIZED_OUT);
      return;
    }
    const code = column.code(formatOf(type));
    if (typeof value === 'number' || code === DESCRIBED) column.set(frame, code, Number(value));
    else column.setHalves(frame, code, Number(value >> 32n), Number(BigInt.asUintN(32, value)));
  }
}
