import { Cursor, unlessCorrupt } from '../binary/cursor';

/** A BNDCL, BNDCU or BNDCN instruction. */
export interface BoundCheck {
  /** 0 for bnd0. */
  register: number;
  /** The address that it checks. */
  address: bigint;
}

export const LONGEST_INSTRUCTION = 15;

const CHECKS = ['f30f1a', 'f20f1a', 'f20f1b'];
const ENCODED_ORDER = 'ax cx dx bx sp bp si di'.split(' ');
const [USES_SIB, NO_INDEX, NO_BASE] = [4, 4, 5];

/** Undefined for any other instruction. */
export function decodeBoundCheck(
  code: Uint8Array,
  pc: bigint,
  addressSize: number,
  registerNamed: (name: string) => bigint | undefined,
): BoundCheck | undefined {
  const is64 = addressSize === 8;
  const valueOf = (number: number) =>
    registerNamed(number < 8 ? (is64 ? 'r' : 'e') + ENCODED_ORDER[number] : `r${number}`) ?? 0n;

  return unlessCorrupt(() => {
    const cursor = new Cursor(code, true);
    const prefix = cursor.u8();
    const rex = is64 && (code[1] ?? 0) >> 4 === 4 ? cursor.u8() : 0;
    if (!CHECKS.includes(Buffer.from([prefix, ...cursor.take(2)]).toString('hex')))
      return undefined;

    const modRm = cursor.u8();
    const [mode, register, rm] = [modRm >> 6, (modRm >> 3) & 7, modRm & 7];
    const [highBase, highIndex] = [(rex & 1) << 3, (rex & 2) << 2];
    if (register > 3) return undefined;
    if (mode === 3) return { register, address: valueOf(rm | highBase) };

    const sib = rm === USES_SIB ? cursor.u8() : undefined;
    const base = sib === undefined ? rm : sib & 7;
    const index = sib === undefined ? NO_INDEX : ((sib >> 3) & 7) | highIndex;
    const hasBase = mode !== 0 || base !== NO_BASE;
    const size = mode === 1 ? 1 : mode === 2 || !hasBase ? 4 : 0;
    let address = size ? BigInt.asIntN(size * 8, cursor.unsigned(size)) : 0n;
    if (hasBase) address += valueOf(base | highBase);
    else if (is64 && sib === undefined) address += pc + BigInt(code.length - cursor.remaining);
    if (index !== NO_INDEX) address += valueOf(index) << BigInt(sib! >> 6);
    return { register, address: BigInt.asUintN(addressSize * 8, address) };
  });
}
