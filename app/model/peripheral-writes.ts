import { UserError } from '../errors';
import {
  type Bits,
  type PeripheralRegister,
  type RegisterField,
  fieldText,
  isDefault,
  isHarmlessToRead,
  meaningOf,
} from './peripherals';

/** A field, or all of a register as if it were one. */
export type Part = Bits & Pick<RegisterField, 'offset' | 'width' | 'choices'>;

const AIRCR = 0xe000_ed0cn;
/** AIRCR ignores a write without this in its upper half, which reads as something else. */
const AIRCR_KEY = { bits: 0x05fa_0000n, mask: 0xffff_0000n };
const AIRCR_RESETS = 0b101n;

export const maskOf = ({ offset, width }: Part) => ((1n << BigInt(width)) - 1n) << BigInt(offset);
export const valueIn = (part: Part, bits: bigint) => (bits & maskOf(part)) >> BigInt(part.offset);
const merged = (bits: bigint, mask: bigint, others: bigint) => (bits & ~mask) | (others & mask);

export const partOf = (register: PeripheralRegister, field?: RegisterField): Part =>
  field ?? { ...register, offset: 0, width: 8 * register.size, choices: [] };

export const keyOf = ({ address, size }: PeripheralRegister) =>
  BigInt(address) === AIRCR && size === 4 ? AIRCR_KEY : { bits: 0n, mask: 0n };

/** The bits that can be written to a part to leave it as it is, unless those are the ones it has. */
function idleBits({ writeEffect, writeOnly }: Bits, register: PeripheralRegister) {
  if (writeEffect?.startsWith('zero')) return -1n;
  if (writeEffect) return 0n;
  return writeOnly ? BigInt(register.resetValue) : undefined;
}

const actsOnAnyWrite = ({ writeEffect, readOnly }: Bits) =>
  !readOnly && (writeEffect === 'clear' || writeEffect === 'set');

/** What is left of a register's value once it would clear, set, toggle and start nothing. */
export function idleValue(register: PeripheralRegister, value: bigint): bigint {
  const writable = register.fields.filter(({ readOnly }) => !readOnly);
  const effects = new Set(writable.map(({ writeEffect }) => writeEffect));
  // A file may name only some of a row of flags. Those that a 0 clears are safe as they read.
  const isRow = effects.size === 1 && !effects.has('zeroToClear');
  const writeEffect = register.writeEffect ?? (isRow ? [...effects][0] : undefined);
  const unnamed = idleBits({ ...register, writeEffect }, register) ?? value;
  const kept = register.fields.reduce(
    (bits, field) =>
      merged(bits, maskOf(field), idleBits(field, register) ?? (field.readOnly ? unnamed : value)),
    unnamed,
  );
  const key = keyOf(register);
  return BigInt.asUintN(8 * register.size, merged(kept, key.mask, key.bits));
}

const neighboursOf = ({ fields }: PeripheralRegister, field: RegisterField) =>
  fields.filter((each) => !each.readOnly && maskOf(each) & ~maskOf(field));

/** Whether a field can be written only by one who knows what its register holds. */
export function needsValue(register: PeripheralRegister, field: RegisterField): boolean {
  const writable = register.fields.reduce(
    (mask, each) => (each.readOnly ? mask & ~maskOf(each) : mask),
    ~maskOf(field),
  );
  const copied = idleValue(register, 0n) ^ idleValue(register, -1n);
  const isAtRisk = !register.writeOnly && neighboursOf(register, field).some(actsOnAnyWrite);
  return !!(copied & writable) || isAtRisk;
}

/** `isKnown` says whether the user has read the register since it last may have changed. */
export function whyUnwritable(
  register: PeripheralRegister,
  field: RegisterField | undefined,
  isKnown: boolean,
): string | undefined {
  const { name, readOnly, constraint, offset, width } = partOf(register, field);
  if (readOnly) return `${name} is read-only.`;
  if (offset + width > 8 * register.size) return `${name} goes past the end of ${register.name}.`;
  if (register.size > 4 || BigInt(register.address) % BigInt(register.size))
    return `${register.name} is not an aligned byte, halfword or word, so one access cannot write it.`;
  const spent = field && neighboursOf(register, field).find((it) => it.writeOnce && it.writeOnly);
  if (spent)
    return `This would also use up the one write that ${spent.name} takes. Write all of ${register.name} at once.`;
  const needsRead = constraint === 'asRead' || (field && needsValue(register, field));
  if (!needsRead || isKnown || isHarmlessToRead(register) || register.writeOnly) return undefined;
  return `Writing ${name} needs the value of ${register.name}, and a read changes it. Read it first, or write all of it.`;
}

/** A number in any usual notation, or the name of one of the part's choices. */
export function parseValue(part: Part, typed: string): bigint {
  const text = typed.trim();
  const digits = text.replace(/(?<=\w)[_'](?=\w)/g, '').replace(/^#/, '0b');
  const isNumber = /^(0x[\da-f]+|0b[01]+|\d+)$/i.test(digits);
  const choices = part.choices.filter((each) => !isDefault(each));
  const named = choices.find(({ name }) => name.toLowerCase() === text.toLowerCase());
  if (!isNumber && !named) {
    const name = choices[0] ? `, or a name such as ${choices[0].name}` : '';
    throw new UserError(
      `"${text}" is not a value for ${part.name}. Write a number such as 1, 0x1 or 0b1${name}.`,
    );
  }
  const value = BigInt(isNumber ? digits : named!.bits);
  if (value >> BigInt(part.width)) {
    const bits = part.width > 1 ? `${part.width} bits` : 'one bit';
    const most = fieldText(valueIn(part, -1n));
    throw new UserError(
      `${text} does not fit in ${part.name}, which has ${bits}. The most is ${most}.`,
    );
  }
  return value;
}

function checkConstraint(part: Part, written: bigint, before: bigint | undefined): void {
  const { name, constraint, choices } = part;
  const value = valueIn(part, written);
  const refuse = (allowed: string) =>
    new UserError(`The SVD file does not allow ${fieldText(value)} in ${name}. ${allowed}.`);
  if (constraint === 'asRead' && before !== undefined && value !== valueIn(part, before))
    throw refuse(`It must be written as it reads, which is ${fieldText(valueIn(part, before))}`);
  if (constraint === 'enumerated' && choices.length > 0 && !meaningOf(choices, value))
    throw refuse(`Choose from ${choices.map((each) => each.name).join(', ')}`);
  if (typeof constraint !== 'object') return;
  const [least, most] = [BigInt(constraint.minimum), BigInt(constraint.maximum)];
  if (value < least || value > most)
    throw refuse(`Its range is ${fieldText(least)} to ${fieldText(most)}`);
}

/** What to write to a register so that a part of it takes a value, and the rest stays as it is. */
export function bitsToWrite(
  register: PeripheralRegister,
  field: RegisterField | undefined,
  value: bigint,
  before: bigint | undefined,
): bigint {
  const part = partOf(register, field);
  const rest = idleValue(register, before ?? BigInt(register.resetValue));
  const written = merged(rest, maskOf(part), value << BigInt(part.offset));
  // What is left as it was need not be valid: a field may well reset to a value outside its range.
  const changed = register.fields.filter(
    (each) => !each.readOnly && (each === field || (!field && (written ^ rest) & maskOf(each))),
  );
  for (const each of [...changed, partOf(register)])
    if (!field || each === field || typeof each.constraint === 'object')
      checkConstraint(each, written, before);

  for (const other of field ? neighboursOf(register, field).filter(actsOnAnyWrite) : []) {
    const result = other.writeEffect === 'set' ? -1n : 0n;
    if (other.writeOnly || (before !== undefined && !((before ^ result) & maskOf(other)))) continue;
    throw new UserError(
      `Any write to ${register.name} ${other.writeEffect}s ${other.name}. Write all of ${register.name} if that is meant.`,
    );
  }
  // The server would go on believing that the processor is halted where it was.
  if (keyOf(register).mask && written & AIRCR_RESETS)
    throw new UserError('This would reset the target. Use Reset and Halt, or Reset and Run.');
  return written;
}
