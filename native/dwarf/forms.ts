import { CorruptData } from '../binary/cursor';
import { Form } from './constants';
import type { Reader } from './reader';

/** What decides the size of a form. */
export interface FormSizes {
  readonly version: number;
  readonly addressSize: number;
  readonly offsetSize: number;
}

export const VARIABLE_SIZE = -1;

const FORMS_BY_SIZE: [number, number[]][] = [
  [0, [Form.flagPresent, Form.implicitConst]],
  [1, [Form.data1, Form.flag, Form.ref1, Form.strx1, Form.addrx1]],
  [2, [Form.data2, Form.ref2, Form.strx2, Form.addrx2]],
  [3, [Form.strx3, Form.addrx3]],
  [4, [Form.data4, Form.ref4, Form.refSup4, Form.strx4, Form.addrx4]],
  [8, [Form.data8, Form.ref8, Form.refSig8, Form.refSup8]],
  [16, [Form.data16]],
];
const CONSTANT_SIZES = new Map(
  FORMS_BY_SIZE.flatMap(([size, forms]) => forms.map((form) => [form, size] as const)),
);

export function sizeOfForm(form: number, sizes: FormSizes): number {
  const size = CONSTANT_SIZES.get(form);
  if (size !== undefined) return size;
  switch (form) {
    case Form.strp:
    case Form.secOffset:
    case Form.lineStrp:
    case Form.strpSup:
    case Form.gnuRefAlt:
    case Form.gnuStrpAlt:
      return sizes.offsetSize;
    case Form.addr:
      return sizes.addressSize;
    case Form.refAddr:
      return sizes.version < 3 ? sizes.addressSize : sizes.offsetSize;
    default:
      return VARIABLE_SIZE;
  }
}

/** Reads the length of a block, or gives undefined if the form is no block. */
export function readBlockLength(reader: Reader, form: number): number | undefined {
  switch (form) {
    case Form.exprloc:
    case Form.block:
      return reader.uleb();
    case Form.block1:
      return reader.u8();
    case Form.block2:
      return reader.u16();
    case Form.block4:
      return reader.u32();
    default:
      return undefined;
  }
}

/** Reads a constant, offset or index as it is stored. Undefined for other forms. */
export function readNumber(reader: Reader, form: number, sizes: FormSizes): number | undefined {
  const size = sizeOfForm(form, sizes);
  if (size !== VARIABLE_SIZE) return reader.number(size);
  switch (form) {
    case Form.sdata:
      return reader.sleb();
    case Form.udata:
    case Form.refUdata:
    case Form.strx:
    case Form.addrx:
    case Form.loclistx:
    case Form.rnglistx:
    case Form.gnuAddrIndex:
    case Form.gnuStrIndex:
      return reader.uleb();
    default:
      return undefined;
  }
}

export function skipForm(reader: Reader, form: number, sizes: FormSizes): void {
  while (form === Form.indirect) form = reader.uleb();
  if (form === Form.string) return reader.skipCString();
  if (form === Form.sdata || form === Form.udata) return reader.skipLeb();
  const length = readBlockLength(reader, form);
  if (length !== undefined) reader.skip(length);
  else if (readNumber(reader, form, sizes) === undefined) {
    throw new CorruptData(`attribute form 0x${form.toString(16)} is unknown`);
  }
}

const ADDRESS_INDEX_FORMS = new Set<number>([
  ...[Form.addrx, Form.addrx1, Form.addrx2, Form.addrx3, Form.addrx4],
  Form.gnuAddrIndex,
]);
const STRING_INDEX_FORMS = new Set<number>([
  ...[Form.strx, Form.strx1, Form.strx2, Form.strx3, Form.strx4],
  Form.gnuStrIndex,
]);
const CONSTANT_FORMS = new Set<number>([
  ...[Form.data1, Form.data2, Form.data4, Form.data8],
  ...[Form.sdata, Form.udata, Form.implicitConst],
]);

export const isAddressIndexForm = (form: number) => ADDRESS_INDEX_FORMS.has(form);
export const isStringIndexForm = (form: number) => STRING_INDEX_FORMS.has(form);
export const isConstantForm = (form: number) => CONSTANT_FORMS.has(form);
