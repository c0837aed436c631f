/** A microcontroller as an SVD file describes it, with every array and derivation written out. */
export interface Device {
  name: string;
  /** By name. */
  peripherals: Peripheral[];
  /** Their names by IRQ number, which is the exception's number less 16. */
  interrupts: Partial<Record<number, string>>;
  warnings: string[];
}

export interface Peripheral {
  name: string;
  description?: string;
  address: string;
  /** By address. */
  registers: PeripheralRegister[];
}

export interface PeripheralRegister {
  /** With those of the clusters that it is in, as in `CH[1].CTRL`. */
  name: string;
  description?: string;
  address: string;
  /** In bytes. */
  size: number;
  writeOnly?: boolean;
  /** What a read does to the device, if it does anything. Such a one is read only on request. */
  readEffect?: string;
  /** The lowest bits first. */
  fields: RegisterField[];
}

export interface RegisterField {
  name: string;
  description?: string;
  offset: number;
  width: number;
  values: FieldValue[];
}

export interface FieldValue {
  name: string;
  description?: string;
  /** In hex. The value is this one if its bits under `mask` are these. A default has no bits. */
  bits: string;
  mask: string;
}

export type DeviceOutline = Omit<Device, 'peripherals'> & {
  peripherals: Omit<Peripheral, 'registers'>[];
};

export function readField({ offset, width, values }: RegisterField, register: bigint) {
  const value = BigInt.asUintN(width, register >> BigInt(offset));
  return { value, named: values.find(({ bits, mask }) => (value & BigInt(mask)) === BigInt(bits)) };
}
