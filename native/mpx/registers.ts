import { BOUND_ERRORS, type Bounds, type MpxState } from '../../app/model/bounds';
import { hex } from '../binary/hex';

export const BOUND_REGISTERS = ['bnd0raw', 'bnd1raw', 'bnd2raw', 'bnd3raw'];

const ENABLED = 1n;
const PRESERVE = 2n;
const DIRECTORY_MASK = ~0xfffn;
const ERROR_MASK = 3n;

/** The processor keeps an upper bound inverted, so that all zeros means "no bounds". */
export function decodeBounds(lower: bigint, rawUpper: bigint, addressSize: number): Bounds {
  const cut = (bits: bigint) => BigInt.asUintN(addressSize * 8, bits);
  return {
    lower: hex(cut(lower)),
    upper: hex(cut(~rawUpper)),
    rawUpper: hex(cut(rawUpper)),
    unbounded: cut(lower | rawUpper) === 0n,
  };
}

export const invertUpper = (upper: bigint, addressSize: number): bigint =>
  BigInt.asUintN(addressSize * 8, ~upper);

/** A bound register has two halves of 64 bits, even in a 32-bit process. */
export const encodeBoundRegister = (lower: bigint, upper: bigint, addressSize: number): bigint =>
  lower | (invertUpper(upper, addressSize) << 64n);

/** Undefined for a processor that has no MPX. */
export function decodeMpx(
  register: (name: string) => bigint | undefined,
  addressSize: number,
): MpxState | undefined {
  const cut = (bits = 0n) => BigInt.asUintN(addressSize * 8, bits);
  const raw = BOUND_REGISTERS.flatMap((name) => register(name) ?? []);
  if (raw.length < BOUND_REGISTERS.length) return undefined;
  const [config, status] = [cut(register('bndcfgu')), cut(register('bndstatus'))];
  return {
    addressSize,
    registers: raw.map((bits) => decodeBounds(bits, bits >> 64n, addressSize)),
    config: {
      raw: hex(config),
      enabled: (config & ENABLED) !== 0n,
      preserve: (config & PRESERVE) !== 0n,
      directory: hex(config & DIRECTORY_MASK),
    },
    status: {
      raw: hex(status),
      error: BOUND_ERRORS[Number(status & ERROR_MASK)]!,
      entry: hex(status & ~ERROR_MASK),
    },
  };
}
