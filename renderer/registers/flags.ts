import type { Register } from '../../app/model/machine';

export interface Field {
  name: string;
  shift: number;
  width: number;
  meaning: string;
  /** Names for the values of a field of several bits. */
  values?: Record<number, string>;
}

type Spec = [name: string, bits: number | [low: number, high: number], string, Field['values']?];

const fields = (...specs: Spec[]): Field[] =>
  specs.map(([name, bits, meaning, values]) => {
    const [shift, last] = typeof bits === 'number' ? [bits, bits] : bits;
    return { name, shift, width: last - shift + 1, meaning, values };
  });

const X86_EXCEPTIONS = Object.entries({
  I: 'Invalid operation',
  D: 'Denormal operand',
  Z: 'Division by zero',
  O: 'Overflow',
  U: 'Underflow',
  P: 'Inexact result',
});
const x86Raised = X86_EXCEPTIONS.map(([name, text], bit): Spec => [`${name}E`, bit, text]);
const x86Masks = (first: number) =>
  X86_EXCEPTIONS.map(([name, text], bit): Spec => [`${name}M`, first + bit, `${text} is masked`]);
const X86_ROUNDING = ['nearest', 'down', 'up', 'to zero'];

const NZCV: Spec[] = [
  ['N', 31, 'Negative'],
  ['Z', 30, 'Zero'],
  ['C', 29, 'Carry'],
  ['V', 28, 'Overflow'],
];
const ARM_RAISED: Spec[] = [
  ['IDC', 7, 'Denormal input'],
  ['IXC', 4, 'Inexact result'],
  ['UFC', 3, 'Underflow'],
  ['OFC', 2, 'Overflow'],
  ['DZC', 1, 'Division by zero'],
  ['IOC', 0, 'Invalid operation'],
];
const ARM_FLOAT_MODES: Spec[] = [
  ['DN', 25, 'Default NaN'],
  ['FZ', 24, 'Flush to zero'],
  ['RMode', [22, 23], 'Rounding', ['nearest', 'up', 'down', 'to zero']],
];
const ARM_MODES = { 16: 'usr', 17: 'fiq', 18: 'irq', 19: 'svc', 23: 'abt', 27: 'und', 31: 'sys' };
const M_EXCEPTIONS = {
  ...['Thread', 'Reset', 'NMI', 'HardFault', 'MemManage', 'BusFault', 'UsageFault', 'SecureFault'],
  ...{ 11: 'SVCall', 12: 'DebugMonitor', 14: 'PendSV', 15: 'SysTick' },
};

const FIELDS: Record<string, Field[]> = {
  eflags: fields(
    ['CF', 0, 'Carry'],
    ['PF', 2, 'Parity'],
    ['AF', 4, 'Auxiliary carry'],
    ['ZF', 6, 'Zero'],
    ['SF', 7, 'Sign'],
    ['TF', 8, 'Trap'],
    ['IF', 9, 'Interrupts enabled'],
    ['DF', 10, 'Direction is down'],
    ['OF', 11, 'Overflow'],
    ['IOPL', [12, 13], 'I/O privilege level'],
    ['NT', 14, 'Nested task'],
    ['RF', 16, 'Resume'],
    ['VM', 17, 'Virtual 8086 mode'],
    ['AC', 18, 'Alignment check'],
    ['VIF', 19, 'Virtual interrupts enabled'],
    ['VIP', 20, 'Virtual interrupt pending'],
    ['ID', 21, 'CPUID is available'],
  ),
  mxcsr: fields(
    ...x86Raised,
    ['DAZ', 6, 'Denormals are zero'],
    ...x86Masks(7),
    ['RC', [13, 14], 'Rounding', X86_ROUNDING],
    ['FZ', 15, 'Flush to zero'],
  ),
  fctrl: fields(
    ...x86Masks(0),
    ['PC', [8, 9], 'Precision', { 0: 'single', 2: 'double', 3: 'extended' }],
    ['RC', [10, 11], 'Rounding', X86_ROUNDING],
  ),
  fstat: fields(
    ...x86Raised,
    ['SF', 6, 'Stack fault'],
    ['ES', 7, 'Error summary'],
    ...[8, 9, 10, 14].map((bit, at): Spec => [`C${at}`, bit, 'Condition code']),
    ['TOP', [11, 13], 'Top of the stack'],
  ),
  bndcfgu: fields(['EN', 0, 'MPX is enabled'], ['PRESERVE', 1, 'Plain branches keep the bounds']),
  bndstatus: fields(['EC', [0, 1], 'Error', ['none', 'violation', 'invalid entry']]),
  'aarch64 cpsr': fields(
    ...NZCV,
    ['SS', 21, 'Software step'],
    ['IL', 20, 'Illegal execution state'],
    ['D', 9, 'Debug exceptions masked'],
    ['A', 8, 'SError masked'],
    ['I', 7, 'IRQ masked'],
    ['F', 6, 'FIQ masked'],
    ['EL', [2, 3], 'Exception level'],
  ),
  fpsr: fields(['QC', 27, 'Saturation'], ...ARM_RAISED),
  fpcr: fields(...ARM_FLOAT_MODES),
  cpsr: fields(
    ...NZCV,
    ['Q', 27, 'Saturation'],
    ['GE', [16, 19], 'Greater or equal'],
    ['E', 9, 'Big-endian data'],
    ['A', 8, 'Aborts masked'],
    ['I', 7, 'IRQ masked'],
    ['F', 6, 'FIQ masked'],
    ['T', 5, 'Thumb state'],
    ['M', [0, 4], 'Mode', ARM_MODES],
  ),
  fpscr: fields(...NZCV, ...ARM_FLOAT_MODES, ...ARM_RAISED),
  xpsr: fields(
    ...NZCV,
    ['Q', 27, 'Saturation'],
    ['T', 24, 'Thumb state'],
    ['GE', [16, 19], 'Greater or equal'],
    ['ISR', [0, 8], 'Exception number', M_EXCEPTIONS],
  ),
  control: fields(
    ['nPRIV', 0, 'Threads are unprivileged'],
    ['SPSEL', 1, 'Threads use the process stack'],
    ['FPCA', 2, 'Floating-point context is active'],
  ),
};

/** The other registers tell which processor a name such as `cpsr` belongs to. */
export function fieldsOf({ name }: Register, all: Register[]): Field[] | undefined {
  const isAarch64 = name === 'cpsr' && all.some((other) => other.name === 'x0');
  const key = isAarch64 ? 'aarch64 cpsr' : name.toLowerCase();
  return Object.hasOwn(FIELDS, key) ? FIELDS[key] : undefined;
}

export const fieldValue = (bits: bigint, { shift, width }: Pick<Field, 'shift' | 'width'>) =>
  BigInt.asUintN(width, bits >> BigInt(shift));

/** The flags that are set, and the other fields that are not zero. */
export function flagSummary(bits: bigint, all: Field[]): string {
  return all
    .flatMap((field) => {
      const value = Number(fieldValue(bits, field));
      if (value === 0) return [];
      return field.width === 1 ? field.name : `${field.name}=${field.values?.[value] ?? value}`;
    })
    .join(' ');
}
