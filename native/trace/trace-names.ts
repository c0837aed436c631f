import type { Die } from '../dwarf/die';
import { Unavailable } from '../dwarf/location';
import { Datum } from '../values/datum';
import { evaluate } from '../values/expression/evaluate';
import { type Expression, parseExpression } from '../values/expression/parser';
import { FrameNames, isVariable } from '../values/frame-names';
import type { ProgramFrame } from '../values/program';
import { MissingStorage } from '../values/storage';
import { VOID } from '../values/types';

export const NOT_COLLECTED = new Unavailable('unavailable');

/** What a frame has besides registers and memory, by the name that follows the `$`. */
export interface Extras {
  variables: ReadonlyMap<string, () => bigint | undefined>;
  returnAddress(): bigint | undefined;
}

/** The value reader words a gap in memory as it would for a core. */
export const asUnavailable = (text: string) =>
  text.replace(
    /error: Cannot access memory at address 0x[\da-f]+|(?<=<)not saved/g,
    NOT_COLLECTED.message,
  );

/** gdb's `{type} address`, which is how a range of memory is collected. */
function withoutBraces(expression: string): string {
  const [, type, count, address] = /^\{([^[\]{}]+)(?:\[(\d+)\])?\s*\}(.+)$/s.exec(expression) ?? [];
  return type ? `*(${type} *) (${address})${count ? `@${count}` : ''}` : expression;
}

/** The names of a frame, with trace state variables and `$_ret` among them. */
export class TraceNames extends FrameNames {
  private readonly locals = new Map<string, Die>();
  private readonly globals = new Map<string, Datum>();

  constructor(
    frame: ProgramFrame,
    private readonly extras: Extras,
  ) {
    super(frame, 0);
    for (const die of this.declarations.flat().filter(isVariable).reverse())
      if (die.name !== undefined) this.locals.set(die.name, die);
  }

  /** Searches for a name once, since one of these serves many frames. */
  override value(name: string): Datum | undefined {
    const local = this.locals.get(name);
    if (local) return this.localValue(local);
    const found = this.globals.get(name) ?? super.value(name);
    const address = found?.storage.address;
    const isFixed =
      address !== undefined && !this.locals.has('this') && this.target.program.moduleAt(address);
    if (found && isFixed) this.globals.set(name, found);
    return found;
  }

  /** Throws a UserError. */
  parse(expression: string): Expression {
    return parseExpression(withoutBraces(expression), this);
  }

  evaluate(tree: Expression): Datum {
    return evaluate(tree, this).referent;
  }

  override register(name: string): Datum | undefined {
    const { target, extras } = this;
    const variable = extras.variables.get(name);
    if (!variable && name !== '_ret') return super.register(name);
    const type = variable ? target.builtins.integer(8, true) : target.builtins.pointerTo(VOID);
    const value = variable ? variable() : extras.returnAddress();
    return value === undefined
      ? new Datum(target, type, new MissingStorage(NOT_COLLECTED))
      : Datum.ofBits(target, type, value);
  }
}
