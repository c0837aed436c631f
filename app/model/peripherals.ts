/** A microcontroller as an SVD file describes it, with every array and derivation written out. */
export interface Device {
  name: string;
  /** By name. */
  peripherals: Peripheral[];
  /** Their names by IRQ number, which is the exception's number less 16. */
  interrupts: Partial<Record<number, string>>;
  /** What could not be made sense of, and was left out. */
  warnings: string[];
}

export interface Peripheral {
  name: string;
  description?: string;
  address: string;
  /** By address. */
  registers: PeripheralRegister[];
}

/** SVD's `modifiedWriteValues`, with what each means. Any other write stores its value. */
export const WRITE_EFFECTS = {
  oneToClear: 'Writing 1 clears it.',
  oneToSet: 'Writing 1 sets it.',
  oneToToggle: 'Writing 1 toggles it.',
  zeroToClear: 'Writing 0 clears it.',
  zeroToSet: 'Writing 0 sets it.',
  zeroToToggle: 'Writing 0 toggles it.',
  clear: 'Any write clears it.',
  set: 'Any write sets it.',
};
export type WriteEffect = keyof typeof WRITE_EFFECTS;

/** What registers and fields have alike. A field has its register's, unless it says otherwise. */
export interface Bits {
  name: string;
  description?: string;
  readOnly?: boolean;
  writeOnly?: boolean;
  /** Only the first write after a reset counts. */
  writeOnce?: boolean;
  writeEffect?: WriteEffect;
  /** It starts something, and need not keep what was written. */
  selfClearing?: boolean;
  /** What may be written. The ends of a range are in hex. */
  constraint?: 'asRead' | 'enumerated' | { minimum: string; maximum: string };
}

export interface PeripheralRegister extends Bits {
  /** With those of the clusters that it is in, as in `CH[1].CTRL`. */
  name: string;
  address: string;
  /** In bytes. */
  size: number;
  /** In hex. */
  resetValue: string;
  /** What a read does to the device, if it does anything. Such a one is read only on request. */
  readEffect?: string;
  /** The lowest bits first. */
  fields: RegisterField[];
}

export interface RegisterField extends Bits {
  offset: number;
  width: number;
  /** What a value means when it is read. */
  values: FieldValue[];
  /** What one means when it is written. */
  choices: FieldValue[];
}

export interface FieldValue {
  name: string;
  description?: string;
  /** In hex. The value is this one if its bits under `mask` are these. A default has no bits. */
  bits: string;
  mask: string;
}

export type DeviceOutline = Omit<Device, 'peripherals'> & {
  /** Differs once the file has been edited, when a place may be another register's. */
  version: string;
  peripherals: Omit<Peripheral, 'registers'>[];
};

export interface PeripheralPlace {
  svd: string;
  /** The outline's. With none, the place is in the file as it is now. */
  version?: string;
  peripheral: number;
}

export const SVD_CHANGED = 'The SVD file has changed, so nothing was done. Try again.';

export const isDefault = ({ mask }: FieldValue) => mask === '0x0';

export const meaningOf = (values: FieldValue[], value: bigint) =>
  values.find(({ bits, mask }) => (value & BigInt(mask)) === BigInt(bits));

export function readField({ offset, width, values }: RegisterField, register: bigint) {
  const value = BigInt.asUintN(width, register >> BigInt(offset));
  return { value, named: meaningOf(values, value) };
}

export const fieldText = (value: bigint) => (value < 10n ? `${value}` : `0x${value.toString(16)}`);

export const isHarmlessToRead = ({ readEffect, writeOnly }: PeripheralRegister) =>
  !readEffect && !writeOnly;
