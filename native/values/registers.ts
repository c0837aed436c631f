import { Unavailable } from '../dwarf/location';
import type { Registers } from '../machine';
import { Datum, type Target } from './datum';
import { MissingStorage } from './storage';
import { type FunctionType, type Type, VOID } from './types';

const CODE: FunctionType = {
  kind: 'function',
  result: VOID,
  parameters: [],
  isVariadic: false,
  isPrototyped: false,
};

const NOT_SAVED = new Unavailable('not saved');
const X87_REGISTER_SIZE = 10;

/** `$name` with the type that gdb gives it, except that a vector register is one integer. */
export function registerValue(
  target: Target,
  registers: Registers,
  name: string,
): Datum | undefined {
  const { builtins, program } = target;
  const register = program.architecture.register(name);
  if (!register) return undefined;
  const { dwarfNumber, size } = register;
  const isAlso = (alias: string) =>
    program.architecture.register(alias)?.dwarfNumber === dwarfNumber;
  const isWord = size === program.architecture.addressSize;

  let type: Type | undefined;
  if (isWord && isAlso('pc')) type = builtins.pointerTo(CODE);
  else if (isWord && (isAlso('sp') || isAlso('fp'))) type = builtins.pointerTo(VOID);
  else if (size === X87_REGISTER_SIZE) type = builtins.float('long double', size);
  type ??= builtins.integer(size, size <= 8);

  const bits = registers.get(dwarfNumber);
  return bits === undefined
    ? new Datum(target, type, new MissingStorage(NOT_SAVED))
    : Datum.ofBits(target, type, bits);
}
