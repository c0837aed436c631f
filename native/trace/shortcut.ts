// Running DWARF for each value of a million frames takes too long. Nearly every value lies at a
// fixed offset from a register, from zero, or from a pointer that does. To find that path, the
// value reader is run on two machines full of marker values; if both give the same, it holds.
import { isDeepStrictEqual } from 'node:util';
import { NO_BYTES } from '../binary/source';
import { At } from '../dwarf/constants';
import { bytesOfInteger, toFileAddress } from '../dwarf/reader';
import type { Machine } from '../machine';
import type { Expression } from '../values/expression/parser';
import { attempt } from '../values/storage';
import { type BareType, sizeOf } from '../values/types';
import { Unavailable } from '../dwarf/location';
import { innermostFrame } from './frame-machine';
import { TraceNames } from './trace-names';
import type { TracedProcess } from './traced-process';

/** Start at a register or at zero, add the first offset, and follow a pointer before each other. */
export interface MemoryPath {
  register?: number;
  offsets: number[];
}

export type Shortcut = { type: BareType } & (
  { kind: 'memory'; path: MemoryPath } | { kind: 'register'; register: number } | { kind: 'none' }
);

/** Every register, and every pointer read from memory, gets a value that says where it came from. */
class MarkedMachine implements Machine {
  private readonly marks = new Map<bigint, MemoryPath>();
  private readonly byRegister = new Map<number, bigint>();
  private readonly spacing: bigint;

  constructor(
    private readonly process: TracedProcess,
    private readonly seed: bigint,
  ) {
    this.spacing = process.architecture.addressSize === 8 ? 1n << 40n : 1n << 22n;
  }

  readonly registers = {
    get: (register: number) => {
      if (!this.byRegister.has(register))
        this.byRegister.set(register, this.mark({ register, offsets: [] }));
      return this.byRegister.get(register);
    },
  };

  readonly memory = {
    read: (address: bigint, length: number) => {
      const { addressSize, littleEndian } = this.process.architecture;
      if (length !== addressSize) return NO_BYTES;
      return bytesOfInteger(this.mark(this.pathTo(address)), length, littleEndian);
    },
  };

  pathTo(address: bigint): MemoryPath {
    for (const [mark, path] of this.marks) {
      const distance = address - mark;
      if (distance > -this.spacing / 4n && distance < this.spacing / 4n)
        return { ...path, offsets: [...path.offsets, Number(distance)] };
    }
    return { offsets: [toFileAddress(address)] };
  }

  /** The low bits differ between the machines, so that masking or scaling one shows. */
  private mark(path: MemoryPath): bigint {
    const mark = (300n * this.seed + BigInt(this.marks.size)) * this.spacing + 0x1357n * this.seed;
    this.marks.set(mark, path);
    return mark;
  }
}

/** Which branch these take depends on the values, which two trials cannot cover. */
function isStraight(tree: Expression): boolean {
  if (tree.kind === 'conditional') return false;
  if (tree.kind === 'binary')
    return '+-@'.includes(tree.operator) && [tree.left, tree.right].every(isStraight);
  if (tree.kind === 'index') return [tree.owner, tree.index].every(isStraight);
  if (tree.kind === 'member') return isStraight(tree.owner);
  if (tree.kind === 'unary') return '*&'.includes(tree.operator) && isStraight(tree.operand);
  return tree.kind !== 'cast' || isStraight(tree.operand);
}

function registerHolding(names: TraceNames, tree: Expression): number | undefined {
  const { program, lookupAddress } = names.frame;
  if (tree.kind === 'register') return program.architecture.register(tree.name)?.dwarfNumber;
  const module = program.moduleAt(lookupAddress);
  const die =
    tree.kind === 'name' && names.declarations.flat().find(({ name }) => name === tree.name);
  if (!die || !module || names.localValue(die)?.bareType.kind === 'reference') return undefined;
  const pieces = attempt(() => names.locator.locate({ die, module }, At.location));
  const [piece] = pieces instanceof Unavailable ? [] : pieces;
  return piece?.place.kind === 'register' && piece.bitSize === undefined
    ? piece.place.dwarfNumber
    : undefined;
}

/** Throws a UserError for an expression that means nothing at that pc. */
export function findShortcut(
  process: TracedProcess,
  pc: bigint,
  expression: string,
  variables: string[],
): Shortcut {
  const extras = {
    variables: new Map(variables.map((name) => [name, () => undefined])),
    returnAddress: () => undefined,
  };
  const trial = (seed: bigint) => {
    const machine = new MarkedMachine(process, seed);
    const names = new TraceNames(innermostFrame(process, machine, pc).frame, extras);
    const tree = names.parse(expression);
    const { bareType: type, storage } = names.evaluate(tree);
    const isPlaced = storage.address !== undefined && isStraight(tree);
    return { names, tree, type, path: isPlaced ? machine.pathTo(storage.address) : undefined };
  };
  const { names, tree, type, path } = trial(1n);
  const other = trial(2n);
  // An array whose length is a variable has no size here, or a different one in each trial.
  const isFixed = sizeOf(type) > 0 && sizeOf(type) === sizeOf(other.type);
  if (path && isFixed && isDeepStrictEqual(path, other.path)) return { kind: 'memory', type, path };
  const register = sizeOf(type) <= 8 ? registerHolding(names, tree) : undefined;
  return register === undefined ? { kind: 'none', type } : { kind: 'register', type, register };
}
