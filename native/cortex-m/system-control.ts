import { readWord, readWords } from '../binary/words';
import type { Memory } from '../machine';
import { cortexM, hasBit } from './architecture';

export const SystemAddress = {
  cpuid: 0xe000ed00n,
  vtor: 0xe000ed08n,
  cfsr: 0xe000ed28n,
  mpuControl: 0xe000ed94n,
  sfsr: 0xe000ede4n,
  dhcsr: 0xe000edf0n,
  demcr: 0xe000edfcn,
  fpccr: 0xe000ef34n,
};

/** By CPUID's part number. */
const PROCESSORS: Record<number, string> = {
  0xc20: 'M0',
  0xc60: 'M0+',
  0xc21: 'M1',
  0xc23: 'M3',
  0xc24: 'M4',
  0xc27: 'M7',
  0xd20: 'M23',
  0xd21: 'M33',
  0xd31: 'M35P',
  0xd24: 'M52',
  0xd22: 'M55',
  0xd23: 'M85',
};
const BASELINE = 0xcn;
/** From a system register to its Non-secure twin, as Secure code sees it. */
const NON_SECURE = 0x2_0000n;

/** Of the registers that follow an address, those at `places`. A dump may hold some and not all. */
function readRegisters(memory: Memory, address: bigint, places: number[]) {
  const together = readWords(memory, cortexM, address, places.at(-1)! + 1);
  return places.map((place) => together[place] ?? wordAt(memory, address + BigInt(4 * place)));
}

export interface Processor {
  name?: string;
  /** The server refused CPUID, as that of a recorded dump does. */
  isUnread: boolean;
  /** ARMv6-M and ARMv8-M Baseline, which keep no record of why they faulted. */
  isBaseline: boolean;
  isV8: boolean;
  vectorTable?: bigint;
}

export function readProcessor(memory: Memory): Processor {
  const [cpuid = 0n, vectorTable] = readRegisters(memory, SystemAddress.cpuid, [0, 2]);
  const part = Number((cpuid >> 4n) & 0xfffn);
  return {
    name: PROCESSORS[part] && `Cortex-${PROCESSORS[part]}`,
    isUnread: cpuid === 0n,
    isBaseline: ((cpuid >> 16n) & 0xfn) === BASELINE,
    isV8: part >> 8 !== 0xc && cpuid !== 0n,
    vectorTable,
  };
}

export interface FaultStatus {
  CFSR?: bigint;
  HFSR?: bigint;
  SFSR?: bigint;
  /** Only if the processor marks it as valid. */
  address?: bigint;
}

export function readFaultStatus(memory: Memory, { isBaseline, isV8 }: Processor): FaultStatus {
  if (isBaseline) return {};
  const read = (alias = 0n) => readRegisters(memory, SystemAddress.cfsr + alias, [0, 1, 3, 4]);
  const [ownCfsr, HFSR, ownMmfar, bfar] = read();
  // A Non-secure fault that became a Secure HardFault is recorded in the Non-secure bank.
  const [CFSR = ownCfsr, , mmfar = ownMmfar] = isV8 && ownCfsr === 0n ? read(NON_SECURE) : [];
  const [SFSR, sfar] = isV8 ? readWords(memory, cortexM, SystemAddress.sfsr, 2) : [];
  const addresses = [
    [hasBit(SFSR, 6), sfar],
    [hasBit(CFSR, 7), mmfar],
    [hasBit(CFSR, 15), bfar],
  ] as const;
  return { CFSR, HFSR, SFSR, address: addresses.find(([isValid]) => isValid)?.[1] };
}

export interface FloatContext {
  /** The frame that the processor last made room in for s0 to s15. */
  reservedAt?: bigint;
  /** It has yet to write them there, so they are still in the registers. */
  isPending: boolean;
  /** A Secure frame has s16 to s31 too. */
  isSecureWide: boolean;
}

export function readFloatContext(memory: Memory): FloatContext {
  const [fpccr, fpcar] = readWords(memory, cortexM, SystemAddress.fpccr, 2);
  return { reservedAt: fpcar, isPending: hasBit(fpccr, 0), isSecureWide: hasBit(fpccr, 26) };
}

export const wordAt = (memory: Memory, address: bigint) => readWord(memory, cortexM, address);
