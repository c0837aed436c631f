import { Unavailable } from '../dwarf/location';
import { Datum } from '../values/datum';
import { evaluate } from '../values/expression/evaluate';
import { type Expression, parseExpression } from '../values/expression/parser';
import { FrameNames } from '../values/frame-names';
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
  constructor(
    frame: ProgramFrame,
    private readonly extras: Extras,
  ) {
    super(frame, 0);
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
