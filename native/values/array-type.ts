import { At, COUNTS_FROM_ONE, Form, type Language, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { isConstantForm } from '../dwarf/forms';
import { Unavailable } from '../dwarf/location';
import type { ModuleReader } from './module-reader';
import { attempt } from './storage';
import type { ArrayType, Type } from './types';

const MOST_DIMENSIONS = 32;
const COLUMN_MAJOR = 1;

type Dimension = Pick<ArrayType, 'count' | 'first' | 'stride'>;

/** @param descriptor Where the object is that holds the bounds, if one does. */
function readDimension(subrange: Die, module: ModuleReader, descriptor?: bigint): Dimension {
  const bits = 8 * module.target.program.architecture.addressSize;
  /** A bound is a constant, an expression, or another variable. */
  const bound = (attribute: number) => {
    const form = subrange.formOf(attribute);
    if (form === undefined) return undefined;
    if (isConstantForm(form) || form === Form.data16) return subrange.constant(attribute);
    const variable = subrange.reference(attribute);
    const value = attempt(() =>
      variable
        ? module.integerOfVariable(variable)
        : module.compute(subrange, attribute, descriptor),
    );
    return value instanceof Unavailable ? undefined : value;
  };
  const signed = (value?: bigint) =>
    value === undefined ? undefined : Number(BigInt.asIntN(bits, value));

  const upper = bound(At.upperBound);
  const usual = COUNTS_FROM_ONE.has(subrange.unit.root.number(At.language) ?? 0) ? 1n : 0n;
  const lower = bound(At.lowerBound) ?? usual;
  // An empty array's upper bound is -1, which may be stored unsigned.
  const count = signed(bound(At.count) ?? (upper === undefined ? upper : upper - lower + 1n));
  return {
    count: count !== undefined && count >= 0 && Number.isSafeInteger(count) ? count : undefined,
    first: signed(lower) || undefined,
    stride: signed(bound(At.byteStride)),
  };
}

/** The lengths of variable arrays are the frame's. Fortran keeps them beside a pointer to the elements. */
export function readArrayType(die: Die, module: ModuleReader, language: Language): Type {
  const subranges = die.children(Tag.subrangeType).slice(0, MOST_DIMENSIONS);
  if (die.number(At.ordering) === COLUMN_MAJOR) subranges.reverse();
  const element = module.types.typeOf(die);
  const typeAt = (descriptor?: bigint) => {
    const dimensions = subranges.map((subrange) => readDimension(subrange, module, descriptor));
    return (dimensions.length > 0 ? dimensions : [{ count: undefined }]).reduceRight<Type>(
      (element, dimension) => ({ kind: 'array', element, language, ...dimension }),
      element,
    );
  };
  if (!die.has(At.dataLocation)) return typeAt();

  const describedAt = (descriptor: bigint) => {
    for (const state of ['allocated', 'associated'] as const) {
      if (die.has(At[state]) && module.compute(die, At[state], descriptor) === 0n)
        throw new Unavailable(`not ${state}`);
    }
    return { type: typeAt(descriptor), address: module.compute(die, At.dataLocation, descriptor) };
  };
  return { kind: 'array', element, language, count: undefined, describedAt };
}
