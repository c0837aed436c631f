import { Cursor, unlessCorrupt } from '../binary/cursor';

/** The `DW_OP_*` codes. */
export const Op = {
  addr: 0x03,
  deref: 0x06,
  const1u: 0x08,
  const8s: 0x0f,
  constu: 0x10,
  consts: 0x11,
  dup: 0x12,
  drop: 0x13,
  over: 0x14,
  pick: 0x15,
  swap: 0x16,
  rot: 0x17,
  abs: 0x19,
  and: 0x1a,
  div: 0x1b,
  minus: 0x1c,
  mod: 0x1d,
  mul: 0x1e,
  neg: 0x1f,
  not: 0x20,
  or: 0x21,
  plus: 0x22,
  plusUconst: 0x23,
  shl: 0x24,
  shr: 0x25,
  shra: 0x26,
  xor: 0x27,
  bra: 0x28,
  eq: 0x29,
  ge: 0x2a,
  gt: 0x2b,
  le: 0x2c,
  lt: 0x2d,
  ne: 0x2e,
  skip: 0x2f,
  lit0: 0x30,
  lit31: 0x4f,
  reg0: 0x50,
  reg31: 0x6f,
  breg0: 0x70,
  breg31: 0x8f,
  regx: 0x90,
  fbreg: 0x91,
  bregx: 0x92,
  piece: 0x93,
  derefSize: 0x94,
  nop: 0x96,
  pushObjectAddress: 0x97,
  call2: 0x98,
  call4: 0x99,
  callRef: 0x9a,
  formTlsAddress: 0x9b,
  callFrameCfa: 0x9c,
  bitPiece: 0x9d,
  implicitValue: 0x9e,
  stackValue: 0x9f,
  implicitPointer: 0xa0,
  addrx: 0xa1,
  constx: 0xa2,
  entryValue: 0xa3,
  constType: 0xa4,
  regvalType: 0xa5,
  derefType: 0xa6,
  convert: 0xa8,
  reinterpret: 0xa9,
  gnuUninit: 0xf0,
  gnuParameterRef: 0xfa,
  gnuVariableValue: 0xfd,
} as const;

/** Operations that GNU tools had before DWARF 5 gave them other numbers. */
export const STANDARD_FOR_GNU = new Map<number, number>([
  [0xe0, Op.formTlsAddress],
  [0xf2, Op.implicitPointer],
  [0xf3, Op.entryValue],
  [0xf4, Op.constType],
  [0xf5, Op.regvalType],
  [0xf6, Op.derefType],
  [0xf7, Op.convert],
  [0xf9, Op.reinterpret],
  [0xfb, Op.addrx],
  [0xfc, Op.constx],
]);

/** The register that an expression names, if it does nothing else. */
export function soleRegisterOf(code: Uint8Array): number | undefined {
  const reader = new Cursor(code);
  return unlessCorrupt(() => {
    const op = reader.u8();
    const isShort = op >= Op.reg0 && op <= Op.reg31;
    const register = isShort ? op - Op.reg0 : op === Op.regx ? reader.uleb() : undefined;
    return reader.atEnd ? register : undefined;
  });
}
