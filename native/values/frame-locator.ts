import { expressionAt } from '../dwarf/address-lists';
import { argumentExpressionOf, targetExpressionOf } from '../dwarf/call-sites';
import { At } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { evaluateLocation } from '../dwarf/expression';
import type { FrameFacts } from '../dwarf/expression-context';
import { OPTIMIZED_OUT, type Piece } from '../dwarf/location';
import {
  type CallSite,
  callSiteAt,
  destinationOf,
  entryAddressOf,
  fileAddressIn,
  functionAt,
  type ModuleEntry,
} from './call-graph';
import { isX86, type ProgramFrame, type ProgramModule } from './program';
import { mayTailCallItself, tailCallsBetween } from './tail-calls';
import { threadLocalBlockOf } from './thread-local';

/** Expressions refer to other expressions, here and in callers, so corrupt ones could loop. */
const MOST_NESTED_EXPRESSIONS = 200;

const NOWHERE: Piece[] = [{ place: { kind: 'missing', reason: OPTIMIZED_OUT }, bitOffset: 0 }];

/** Runs DWARF expressions with all that they may ask of a frame and its callers. */
export class FrameLocator {
  private readonly host: ModuleEntry | undefined;

  constructor(
    private readonly frame: ProgramFrame,
    private readonly valueOfVariable: (variable: ModuleEntry) => bigint,
    private readonly budget = { depth: 0, left: 0 },
  ) {
    this.host = functionAt(frame.program, frame.lookupAddress);
  }

  /** Evaluates an attribute that holds an expression or a location list. */
  locate(entry: ModuleEntry, attribute: number, pushed?: bigint): Piece[] {
    const { lookupAddress } = this.frame;
    const address = fileAddressIn(entry.module, lookupAddress);
    const code =
      entry.die.block(attribute) ??
      expressionAt(entry.die, attribute, address, this.entryAddress() === lookupAddress);
    return code?.length ? this.run(code, entry, pushed) : NOWHERE;
  }

  /** The number that such an attribute computes. Throws `Unavailable`. */
  compute(entry: ModuleEntry, attribute: number, pushed?: bigint): bigint {
    return this.integerOf(this.locate(entry, attribute, pushed));
  }

  private run(code: Uint8Array, { die, module }: ModuleEntry, pushed?: bigint): Piece[] {
    const { budget, frame } = this;
    if (budget.depth === 0) budget.left = MOST_NESTED_EXPRESSIONS;
    if (budget.left-- <= 0) return NOWHERE;
    const { addressSize, littleEndian } = frame.program.architecture;
    const facts = this.factsFor(die, module);
    const { machine } = frame;
    budget.depth++;
    try {
      const context = {
        machine,
        addressSize,
        littleEndian,
        loadBias: module.loadBias,
        frame: facts,
      };
      return evaluateLocation(code, context, pushed);
    } finally {
      budget.depth--;
    }
  }

  private factsFor({ unit }: Die, module: ProgramModule): FrameFacts {
    const { frame, host } = this;
    return {
      unit,
      isX86: isX86(frame.program.architecture),
      cfa: () => known(frame.cfa),
      frameBase: () => this.compute(known(host), At.frameBase),
      threadLocalAddress: (offset) => threadLocalBlockOf(frame, module) + offset,
      valueAtEntry: (source) => this.valueAtEntry(source),
      valueOfVariable: (die) => this.valueOfVariable({ die, module }),
    };
  }

  private integerOf([piece]: Piece[]): bigint {
    const place = piece?.place;
    switch (place?.kind) {
      case 'memory':
        return place.address;
      case 'computed':
        return place.bits;
      case 'register':
        return known(this.frame.machine.registers.get(place.dwarfNumber));
      case 'missing':
        throw place.reason;
      default:
        throw OPTIMIZED_OUT;
    }
  }

  private entryAddress(): bigint | undefined {
    return this.host && entryAddressOf(this.host);
  }

  /** The caller's call site says how to compute an argument again from what the caller kept. */
  private valueAtEntry(source: number | Die): bigint {
    const { program } = this.frame;
    const entry = known(this.entryAddress());
    const callerFrame = this.directCaller();
    const site = known(callSiteAt(program, callerFrame.lookupAddress + 1n));
    const caller = new FrameLocator(callerFrame, unknowable, this.budget);
    if (
      caller.destinationOf(site, this.host) !== entry ||
      mayTailCallItself(known(this.host).die, entry, program)
    ) {
      throw OPTIMIZED_OUT;
    }
    return caller.integerOf(caller.run(known(argumentExpressionOf(site.die, source)), site));
  }

  private destinationOf(site: CallSite, likely?: ModuleEntry): bigint | undefined {
    const code = targetExpressionOf(site.die);
    return code
      ? this.integerOf(this.run(code, site))
      : destinationOf(this.frame.program, site, likely);
  }

  /** The frame that made the call, even if a tail call has taken it off the stack. */
  private directCaller(): ProgramFrame {
    const { program, lookupAddress } = this.frame;
    const onStack = known(this.frame.caller());
    const [tailCall] = tailCallsBetween(program, lookupAddress, onStack.lookupAddress + 1n);
    if (tailCall === undefined) return onStack;
    const { machine } = onStack;
    return {
      program,
      machine,
      lookupAddress: tailCall - 1n,
      cfa: undefined,
      caller: () => onStack,
    };
  }
}

function unknowable(): never {
  throw OPTIMIZED_OUT;
}

const known = <T>(value: T | undefined): T => value ?? unknowable();
