import type { Device } from '../../app/model/peripherals';
import { UNNUMBERED, numbered, type Architecture, type RegisterInfo } from '../arch/architecture';
import { D0, arm } from '../arch/arm';
import { Cursor } from '../binary/cursor';
import type { Registers } from '../machine';

export const [SP, LR, PC] = [13, 14, 15];
/** The DWARF number of s0. */
export const S0 = 64;

export const CORE_REGISTERS = [...numbered('r', 13), 'sp', 'lr', 'pc', 'xpsr'];
export const FLOAT_REGISTERS = [...numbered('s', 32), 'fpscr'];
export const SYSTEM_REGISTERS = [
  ...['msp', 'psp', 'primask', 'basepri', 'faultmask', 'control', 'msplim', 'psplim'],
  ...['msp_s', 'psp_s', 'control_s', 'msplim_s', 'psplim_s'],
  ...['msp_ns', 'psp_ns', 'control_ns', 'msplim_ns', 'psplim_ns'],
];

/** DWARF has no numbers for these. */
const UNNUMBERED_NAMES = ['xpsr', 'fpscr', ...SYSTEM_REGISTERS];
export const numberOf = (name: string) => UNNUMBERED + UNNUMBERED_NAMES.indexOf(name);
export const XPSR = numberOf('xpsr');
export const FPSCR = numberOf('fpscr');

/** Not registers, but what the unwinder hands on from frame to frame in their place. */
export const Note = {
  /** 1 if the innermost handler is Secure, which makes the plain `psp` the Secure one. */
  homeIsSecure: UNNUMBERED + 100,
  /** Set once the stack has been given up on, and is being searched. */
  scanning: UNNUMBERED + 101,
};

const unnumbered = (name: string, group: RegisterInfo['group']): RegisterInfo => ({
  name,
  group,
  dwarfNumber: numberOf(name),
  size: 4,
  pieces: [],
});

export const cortexM: Architecture = {
  ...arm,
  isBareMetal: true,
  registers: [
    ...arm.registers.filter(({ dwarfNumber }) => dwarfNumber < D0 + 16),
    unnumbered('xpsr', 'general'),
    unnumbered('fpscr', 'float'),
    ...SYSTEM_REGISTERS.map((name) => unnumbered(name, 'system')),
  ],
  frameRecords: [],
  signalTrampolines: [],
  endsWithCall(code) {
    const cursor = new Cursor(code, true, code.length - 4);
    const [first, last] = [cursor.u16(), cursor.u16()];
    return (first >> 11 === 0b11110 && (last & 0xd000) === 0xd000) || (last & 0xff87) === 0x4780;
  },
};

const NAMES = new Map(cortexM.registers.map(({ dwarfNumber, name }) => [dwarfNumber, name]));

/** A target's registers by DWARF number. It supplies singles, of which the doubles are made. */
export function registersByNumber(named: (name: string) => bigint | undefined): Registers {
  return {
    get(number) {
      const name = NAMES.get(number);
      if (!name?.startsWith('d')) return name ? named(name) : undefined;
      const [low, high] = [0, 1].map((half) => named(`s${2 * (number - D0) + half}`));
      return low === undefined || high === undefined ? undefined : (high << 32n) | low;
    },
  };
}

export const hasBit = (value: bigint | undefined, bit: number) =>
  ((value ?? 0n) >> BigInt(bit)) % 2n === 1n;

/** The exception that is being handled, or 0 in thread mode. */
export const exceptionIn = (xpsr: bigint | undefined) => Number((xpsr ?? 0n) & 0x1ffn);
export const exceptionOf = (registers: Registers) => exceptionIn(registers.get(XPSR));

export const Exception = {
  nmi: 2,
  hardFault: 3,
  secureFault: 7,
  svCall: 11,
  pendSv: 14,
  firstInterrupt: 16,
};
export const isFault = (number: number) =>
  number >= Exception.hardFault && number <= Exception.secureFault;

const EXCEPTION_NAMES: Record<number, string> = {
  2: 'NMI',
  3: 'HardFault',
  4: 'MemManage',
  5: 'BusFault',
  6: 'UsageFault',
  7: 'SecureFault',
  11: 'SVCall',
  12: 'DebugMonitor',
  14: 'PendSV',
  15: 'SysTick',
};

/** From an SVD file, by IRQ number. */
export type InterruptNames = Device['interrupts'];

/** Such as `SysTick`, `IRQ 3`, or `IRQ 3 (ADC)`. */
export function exceptionName(number: number, interrupts: InterruptNames = {}): string {
  if (number < Exception.firstInterrupt) return EXCEPTION_NAMES[number] ?? `Exception ${number}`;
  const irq = number - Exception.firstInterrupt;
  return interrupts[irq] ? `IRQ ${irq} (${interrupts[irq]})` : `IRQ ${irq}`;
}

/** Where a processor in lockup says that it is: ARMv8-M's address, and the older one. */
export const isLockup = (pc: bigint | undefined) => pc === 0xeffffffen || pc === 0xfffffffen;

/** By the default memory map, which has devices everywhere else. Reading those can have effects. */
export const isPlainMemory = (address: bigint) => address >= 0n && address < 0x4000_0000n;
