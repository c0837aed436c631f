import { UNNUMBERED, numbered, register, type RegisterInfo } from './architecture';

/** The DWARF numbers that differ between the 32-bit and the 64-bit ABI. */
interface Numbering {
  st0: number;
  xmm0: number;
  fctrl: number;
  mxcsr: number;
  k0: number;
  /** How many of xmm0 to xmm15 there are. */
  vectorCount: number;
}

/** bnd0, with bnd1 to bnd3 after it: the lower bound, then the one's complement of the upper. */
export const BND0 = 126;

/** The registers in the `fxsave` area and in the areas of `xsaveAreas`. */
export function extendedRegisters(numbers: Numbering): RegisterInfo[] {
  const vectors = numbered('', numbers.vectorCount).flatMap((suffix, i) => {
    const pieces: [string, number, number][] = [
      ['fxsave', 160 + 16 * i, 16],
      ['ymmHigh', 16 * i, 16],
      ['zmmHigh', 32 * i, 32],
    ];
    return ['xmm', 'ymm', 'zmm'].map((prefix, width) =>
      register(prefix + suffix, numbers.xmm0 + i, 'vector', ...pieces.slice(0, width + 1)),
    );
  });
  return [
    ...numbered('st', 8).map((name, i) =>
      register(name, numbers.st0 + i, 'float', ['fxsave', 32 + 16 * i, 10]),
    ),
    register('fctrl', numbers.fctrl, 'float', ['fxsave', 0, 2]),
    register('fstat', numbers.fctrl + 1, 'float', ['fxsave', 2, 2]),
    register('mxcsr', numbers.mxcsr, 'vector', ['fxsave', 24, 4]),
    ...vectors,
    ...numbered('k', 8).map((name, i) =>
      register(name, numbers.k0 + i, 'vector', ['masks', 8 * i, 8]),
    ),
    ...numbered('bnd', 4).map((name, i) =>
      register(`${name}raw`, BND0 + i, 'bounds', ['bounds', 16 * i, 16]),
    ),
    register('bndcfgu', UNNUMBERED, 'bounds', ['boundsControl', 0, 8]),
    register('bndstatus', UNNUMBERED + 1, 'bounds', ['boundsControl', 8, 8]),
    register('pkru', UNNUMBERED + 2, 'system', ['protectionKeys', 0, 4]),
  ];
}

const CALL_RELATIVE = 0xe8;
const GROUP_FIVE = 0xff;
const CALL_INDIRECT = 2;

function indirectCallLength(modRm: number, sib: number): number {
  const mode = modRm >> 6;
  if (mode === 3) return 2;
  const hasSib = (modRm & 7) === 4;
  const isAbsolute = mode === 0 && ((hasSib ? sib : modRm) & 7) === 5;
  const displacement = mode === 2 || isAbsolute ? 4 : mode;
  return 2 + Number(hasSib) + displacement;
}

export function endsWithCall(code: Uint8Array): boolean {
  if (code[code.length - 5] === CALL_RELATIVE) return true;
  return code.some((opcode, at) => {
    const modRm = code[at + 1] ?? 0;
    return (
      opcode === GROUP_FIVE &&
      ((modRm >> 3) & 7) === CALL_INDIRECT &&
      at + indirectCallLength(modRm, code[at + 2] ?? 0) === code.length
    );
  });
}
