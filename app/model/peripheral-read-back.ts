import { paddedHex } from './machine';
import { type Part, keyOf, maskOf, partOf, valueIn } from './peripheral-writes';
import { type PeripheralRegister, type RegisterField, fieldText } from './peripherals';

export interface WriteOutcome {
  /** `unchecked` is for a write that reading cannot confirm or deny. */
  verdict: 'taken' | 'not-taken' | 'unchecked';
  text: string;
}

export interface Write {
  register: PeripheralRegister;
  field?: RegisterField;
  before?: bigint;
  written: bigint;
}

/** A slow one moves on between a write and its reading back, and then seems to stand still. */
const COUNTER = /(^|_)(CNT(_?L)?|COUNT(ER)?|TC)$/i;

/** Which of a part's bits are not as a write should have left them. */
function wrongBits(part: Part, { before, written }: Write, after: bigint): bigint {
  const { writeEffect, readOnly, writeOnly } = part;
  const acting = writeEffect?.startsWith('zero') ? ~written : written;
  if (readOnly || writeOnly || writeEffect === 'clear' || writeEffect === 'set') return 0n;
  if (!writeEffect) return (after ^ written) & maskOf(part);
  if (writeEffect.endsWith('Clear')) return acting & after & maskOf(part);
  if (writeEffect.endsWith('Set')) return acting & ~after & maskOf(part);
  return before === undefined ? 0n : acting & ~(after ^ before) & maskOf(part);
}

function partsOf({ register, field }: Write): Part[] {
  const parts = field ? [field] : register.fields.length ? register.fields : [partOf(register)];
  return parts.filter((part) => !(maskOf(part) & keyOf(register).mask));
}

/** Whether reading back shows anything of the write amiss, for whatever reason. */
export const isAmiss = (write: Write, after: bigint) =>
  partsOf(write).some((part) => wrongBits(part, write, after));

/** A bit that no field names is reserved, and a 1 that is written there may not stay. */
function lostReserved({ register, field, before = 0n, written }: Write, after: bigint): bigint {
  if (field || register.fields.length === 0 || register.writeEffect) return 0n;
  const named = register.fields.reduce((mask, each) => mask | maskOf(each), keyOf(register).mask);
  return written & ~before & ~after & ~named;
}

/** `after` is what was read back, if anything was. `again` tells what changes by itself. */
export function judgeWrite(
  name: string,
  write: Write,
  after?: bigint,
  again = after,
): WriteOutcome {
  const { register, field, before, written } = write;
  const word = (bits: bigint) => paddedHex(bits, register.size);
  const wrote = `Wrote ${word(written)} to ${name}.`;
  const unchecked = (why: string): WriteOutcome => ({
    verdict: 'unchecked',
    text: `${wrote} ${why}`,
  });
  const { writeOnly, name: own } = partOf(register, field);
  if (register.writeOnly && field && register.fields.length > 1)
    return unchecked('It is write-only, so its other fields got their idle or reset values.');
  if (writeOnly) return unchecked(`${own} is write-only, so it was not read back.`);
  if (register.readEffect) return unchecked('A read changes it, so it was not read back.');
  if (after === undefined)
    return {
      verdict: 'not-taken',
      text: `${wrote} It cannot be read back, so the write may not have taken.`,
    };

  const moving = after ^ (again ?? after);
  const amiss = partsOf(write).filter((part) => wrongBits(part, write, after));
  const excuseOf = (part: Part) => {
    const isCounting = COUNTER.test(part.name) && after !== before;
    if (isCounting || moving & maskOf(part)) return `${part.name} changes by itself.`;
    if (part.selfClearing && !(wrongBits(part, write, after) & after))
      return `${part.name} reads ${fieldText(valueIn(part, after))}, and may have cleared itself.`;
    if (part.writeEffect?.endsWith('Clear'))
      return `${part.name} is still set. Its cause may have set it again.`;
    return undefined;
  };
  const failed = amiss.filter((part) => !excuseOf(part));
  const reserved = lostReserved(write, after);
  if (failed.length === 0 && !reserved)
    return amiss[0] ? unchecked(excuseOf(amiss[0])!) : { verdict: 'taken', text: wrote };

  const shown = (bits: bigint) => (field ? fieldText(valueIn(field, bits)) : word(bits));
  const isUnchanged = before === undefined || !((before ^ after) & maskOf(partOf(register, field)));
  const why = failed.some(({ writeOnce }) => writeOnce)
    ? 'Only the first write after a reset counts.'
    : failed.length === 0
      ? `The bits ${word(reserved)} are reserved.`
      : isUnchanged
        ? "It may be locked or clear itself, or the peripheral's clock may be off."
        : 'Some of its bits may be fixed, or set by the device.';
  const subject = field ? `${name}.${field.name}` : name;
  return {
    verdict: 'not-taken',
    text: `Writing ${shown(written)} to ${subject} did not take${isUnchanged ? '' : ' in full'}: it reads ${shown(after)}. ${why}`,
  };
}
