// The quick ways from a frame's bytes to a column. Each returns false where it cannot tell.
import { type BareType, isSigned, sizeOf } from '../values/types';
import { type Column, formatOf } from './column';
import type { Slots } from './frame-machine';
import { ABSENT, type RawFrame } from './raw-frame';
import type { RegisterSlot } from './register-layout';
import type { MemoryPath } from './shortcut';

export type CellReader = (frame: number) => boolean;
/** Takes an offset in the raw frame's bytes. */
export type Store = (frame: number, at: number) => void;

export function storeFor(raw: RawFrame, column: Column, type: BareType): Store {
  const { littleEndian } = raw;
  const code = column.code(formatOf(type));
  const size = sizeOf(type);
  const signed = isSigned(type);
  if (type.kind === 'float') {
    return size === 4
      ? (frame, at) => column.set(frame, code, raw.view.getFloat32(at, littleEndian))
      : (frame, at) => column.set(frame, code, raw.view.getFloat64(at, littleEndian));
  }
  if (size === 8) {
    return (frame, at) => {
      const high = raw.view.getInt32(littleEndian ? at + 4 : at, littleEndian);
      const low = raw.view.getUint32(littleEndian ? at : at + 4, littleEndian);
      column.setHalves(frame, code, signed ? high : high >>> 0, low);
    };
  }
  const unused = 32 - 8 * size;
  return (frame, at) => {
    const { view } = raw;
    let bits = view.getUint8(at);
    if (size > 1)
      bits = size === 2 ? view.getUint16(at, littleEndian) : view.getUint32(at, littleEndian);
    column.set(frame, code, signed ? (bits << unused) >> unused : bits);
  };
}

export function variableReader(raw: RawFrame, number: number, store: Store): CellReader {
  return (frame) => {
    const at = raw.findVariable(number);
    if (at !== ABSENT) store(frame, at);
    return true;
  };
}

export function registerReader(
  raw: RawFrame,
  slot: RegisterSlot | undefined,
  type: BareType,
  store: Store,
): CellReader {
  if (!slot) return () => true;
  const spare = slot.size - sizeOf(type);
  // An x87 register holds a double in another format.
  if (spare < 0 || slot.size === 10) return () => false;
  const offset = slot.offset + (raw.littleEndian ? 0 : spare);
  return (frame) => {
    if (raw.registersAt !== ABSENT) store(frame, raw.registersAt + offset);
    return true;
  };
}

export interface MemorySetting {
  raw: RawFrame;
  slots: Slots;
  addressSize: number;
  /** Whether a file may have what the frame lacks. */
  isConstant(address: number): boolean;
}

/** Where a path leads in the raw frame: `ABSENT` if it breaks off, NaN if the value reader must say. */
export function follow(setting: MemorySetting, { register, offsets }: MemoryPath): number {
  const { raw, slots, addressSize } = setting;
  let address = offsets[0]!;
  if (register !== undefined) {
    const base = slots.get(register);
    if (base?.size !== addressSize) return NaN;
    if (raw.registersAt === ABSENT) return ABSENT;
    address += raw.wordAt(raw.registersAt + base.offset, addressSize);
  }
  for (let step = 1; Number.isSafeInteger(address); step++) {
    if (step === offsets.length) return address;
    const at = raw.find(address, addressSize);
    if (at < 0) return at === ABSENT && !setting.isConstant(address) ? ABSENT : NaN;
    address = raw.wordAt(at, addressSize) + offsets[step]!;
  }
  return NaN;
}

export function memoryReader(
  setting: MemorySetting,
  path: MemoryPath,
  size: number,
  store: Store,
): CellReader {
  return (frame) => {
    const address = follow(setting, path);
    if (address === ABSENT || Number.isNaN(address)) return address === ABSENT;
    const at = setting.raw.find(address, size);
    if (at < 0) return at === ABSENT && !setting.isConstant(address);
    store(frame, at);
    return true;
  };
}
