import type { PeripheralRegister, WriteEffect } from '../../../app/model/peripherals';

interface Known {
  first: number;
  /** How many words. */
  count?: number;
  readEffect?: string;
  writeEffect?: WriteEffect;
}

const ICSR = 0xe000_ed04;
/** ICSR's bits that take back a pending exception. Its others that can be written set one. */
const ICSR_CLEARS = [25, 27, 30];

/** What the architecture says, whatever a file calls them or leaves out. */
const KNOWN: Known[] = [
  { first: 0xe000_e010, readEffect: 'A read may clear COUNTFLAG.' },
  { first: 0xe000_e018, writeEffect: 'clear' },
  { first: 0xe000_e100, count: 16, writeEffect: 'oneToSet' },
  { first: 0xe000_e180, count: 16, writeEffect: 'oneToClear' },
  { first: 0xe000_e200, count: 16, writeEffect: 'oneToSet' },
  { first: 0xe000_e280, count: 16, writeEffect: 'oneToClear' },
  { first: ICSR, writeEffect: 'oneToSet' },
  // CFSR, HFSR and DFSR, then SFSR.
  { first: 0xe000_ed28, count: 3, writeEffect: 'oneToClear' },
  { first: 0xe000_ede4, writeEffect: 'oneToClear' },
  { first: 0xe000_edf0, readEffect: 'A read clears what tells the server of a reset.' },
  ...[0, 1, 2, 3].map((comparator) => ({
    first: 0xe000_1028 + 16 * comparator,
    readEffect: 'A read clears MATCHED.',
  })),
];

export function markSystemRegister(register: PeripheralRegister): void {
  const address = Number(register.address);
  const known = KNOWN.find(
    ({ first, count = 1 }) => address >= first && address < first + 4 * count,
  );
  if (!known) return;
  register.readEffect ??= known.readEffect;
  register.writeEffect ??= known.writeEffect;
  for (const field of register.fields) {
    const clears = address === ICSR && ICSR_CLEARS.includes(field.offset);
    field.writeEffect ??= clears ? 'oneToClear' : known.writeEffect;
  }
}
