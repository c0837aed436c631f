import { UserError } from '../../app/errors';
import {
  type Write,
  type WriteOutcome,
  isAmiss,
  judgeWrite,
} from '../../app/model/peripheral-read-back';
import {
  bitsToWrite,
  needsValue,
  parseValue,
  partOf,
  whyUnwritable,
} from '../../app/model/peripheral-writes';
import { type Peripheral, SVD_CHANGED, isHarmlessToRead } from '../../app/model/peripherals';
import { bytesOfInteger, integerOfBytes } from '../../native/dwarf/reader';
import type { DeviceBus } from './device-bus';

export interface WriteOrder {
  register: number;
  /** With none, all of the register is written. */
  field?: number;
  /** As it was typed. */
  value: string;
  /** What the user has just read from a register that a read changes. */
  seen?: string;
}

/** Refuses what it can without touching the device, and returns the work of writing. */
export function planWrite(peripheral: Peripheral, order: WriteOrder) {
  const register = peripheral.registers[order.register];
  const field = order.field === undefined ? undefined : register?.fields[order.field];
  if (!register || (!field && order.field !== undefined)) throw new UserError(SVD_CHANGED);
  const name = `${peripheral.name}.${register.name}`;
  const seen = register.readEffect && order.seen ? BigInt(order.seen) : undefined;
  const refusal = whyUnwritable(register, field, seen !== undefined);
  if (refusal) throw new UserError(refusal);
  const value = parseValue(partOf(register, field), order.value);
  const writeOver = (before: bigint | undefined): Write => {
    if (before !== undefined || !field || !needsValue(register, field))
      return { register, field, before, written: bitsToWrite(register, field, value, before) };
    throw new UserError(
      `${name} cannot be read, so ${field.name} cannot be written without changing the rest. Check that the peripheral is powered.`,
    );
  };
  // A refusal must not cost the user a value that cannot be read twice.
  const blind = isHarmlessToRead(register) ? undefined : writeOver(seen);

  return async (bus: DeviceBus): Promise<WriteOutcome> => {
    const [address, { size }] = [BigInt(register.address), register];
    const look = async () => {
      const bytes = blind ? undefined : await bus.read(address, size);
      return bytes?.length === size ? integerOfBytes(bytes, true) : undefined;
    };
    const write = blind ?? writeOver(await look());
    const bytes = bytesOfInteger(write.written, size, true);
    await bus.write(address, bytes);
    let after = await look();
    const isAsExpected = () => after === undefined || !isAmiss(write, after);
    if (!isAsExpected() && after === write.before && (await bus.insist?.(address, bytes)))
      after = await look();
    return judgeWrite(name, write, after, isAsExpected() ? after : await look());
  };
}
