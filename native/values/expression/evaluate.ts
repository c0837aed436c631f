import { UserError } from '../../../app/errors';
import { Unavailable } from '../../dwarf/location';
import { BOOL, INT } from '../builtin-types';
import { Datum } from '../datum';
import { attempt, MissingStorage } from '../storage';
import { nameOfType } from '../type-names';
import { bareTypeOf, sizeOf, type Type, UNKNOWN_TYPE, UNTYPED } from '../types';
import { dereference, repeat, selectElement, selectMember } from './access';
import { calculate, calculateUnary, compare, isComparison } from './arithmetic';
import { addressOf, cast, isTrue } from './conversions';
import type { Names } from './names';
import type { Expression } from './parser';

class Evaluator {
  constructor(private readonly names: Names) {}

  evaluate(node: Expression): Datum {
    switch (node.kind) {
      case 'literal':
        return node.datum;
      case 'name':
        return this.named(node.name);
      case 'register':
        return this.register(node.name);
      case 'member':
        return selectMember(this.operand(node.owner), node.name);
      case 'index':
        return selectElement(this.operand(node.owner), this.operand(node.index));
      case 'unary':
        return this.unary(node.operator, this.operand(node.operand));
      case 'binary':
        return this.binary(node.operator, this.operand(node.left), node.right);
      case 'conditional':
        return this.evaluate(isTrue(this.operand(node.condition)) ? node.then : node.otherwise);
      case 'cast':
        return this.cast(this.operand(node.operand), node.type);
      case 'sizeof-type':
        return this.sizeOf(node.type);
    }
  }

  private operand(node: Expression): Datum {
    return this.evaluate(node).referent;
  }

  private named(name: string): Datum {
    const { target } = this.names;
    const found = this.names.value(name);
    if (found) return found;
    const address = target.program.addressOfSymbol(name);
    if (address !== undefined) return Datum.inMemory(target, UNTYPED, address);
    throw new UserError(
      `No symbol "${name}" is in scope. Check the spelling and the selected frame.`,
    );
  }

  private register(name: string): Datum {
    const found = this.names.register(name);
    if (found) return found;
    const processor = this.names.target.program.architecture.name;
    throw new UserError(
      `$${name} is not a register of ${processor}. See the Registers panel for their names.`,
    );
  }

  /** A symbol without debug information has whatever type it is cast to, as in gdb. */
  private cast(operand: Datum, type: Type): Datum {
    return operand.type === UNTYPED ? operand.part(type, 0) : cast(operand, type);
  }

  private unary(operator: string, operand: Datum): Datum {
    if (operator === '*') return dereference(operand);
    if (operator === '&') return addressOf(operand);
    if (operator === '!') return this.truth(!isTrue(operand));
    return operator === 'sizeof' ? this.sizeOf(operand.type) : calculateUnary(operator, operand);
  }

  private binary(operator: string, left: Datum, rightNode: Expression): Datum {
    if (operator === '&&') return this.truth(isTrue(left) && isTrue(this.operand(rightNode)));
    if (operator === '||') return this.truth(isTrue(left) || isTrue(this.operand(rightNode)));
    const right = this.operand(rightNode);
    if (operator === '@') return repeat(left, right);
    return isComparison(operator)
      ? this.truth(compare(operator, left, right))
      : calculate(operator, left, right);
  }

  private truth(holds: boolean): Datum {
    const { target, language } = this.names;
    return Datum.ofBits(target, language === 'c' ? INT : BOOL, holds ? 1n : 0n);
  }

  private sizeOf(type: Type): Datum {
    const { target } = this.names;
    const bare = bareTypeOf(type);
    if (bare.kind === 'record' && !bare.layout()) {
      throw new UserError(
        `No debug information defines ${nameOfType(type)}. Install that of its library.`,
      );
    }
    const size = sizeOf(bare.kind === 'reference' ? bare.target : type);
    const sizeType = target.builtins.integer(target.program.architecture.addressSize, false);
    return Datum.ofBits(target, sizeType, BigInt(size));
  }
}

/** A result that depends on an unavailable value is itself unavailable, and is no error. */
export function evaluate(expression: Expression, names: Names): Datum {
  const result = attempt(() => new Evaluator(names).evaluate(expression));
  return result instanceof Unavailable
    ? new Datum(names.target, UNKNOWN_TYPE, new MissingStorage(result))
    : result;
}
