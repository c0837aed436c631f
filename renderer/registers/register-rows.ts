import { UserError } from '../../app/errors';
import { REGISTER_GROUPS, type Register, hexAddress, paddedHex } from '../../app/model/machine';
import type { Payload } from '../../app/ipc';
import { type NumberType, numberText, parseNumber } from '../memory/numbers';
import type { TreeRow } from '../ui/tree';
import { type Field, fieldValue, fieldsOf, flagSummary } from './flags';

export const LANE_TYPES = {
  x8: 'Hex, 8 bits',
  x16: 'Hex, 16 bits',
  x32: 'Hex, 32 bits',
  x64: 'Hex, 64 bits',
  i8: 'int8',
  i16: 'int16',
  i32: 'int32',
  i64: 'int64',
  u8: 'uint8',
  u16: 'uint16',
  u32: 'uint32',
  u64: 'uint64',
  f32: 'float',
  f64: 'double',
};
export type LaneType = keyof typeof LANE_TYPES;

const NOTATIONS = { x: 'hex', i: 'signed', u: 'unsigned', f: 'float' } as const;

const TITLES: Record<Register['group'], string> = {
  general: 'General',
  float: 'Floating point',
  vector: 'Vector',
  bounds: 'MPX bounds',
  system: 'System',
};

/** A register, with its value before this stop if that was another. */
export type Watched = Register & { previous?: string };

export interface Shape {
  toggled: Record<string, boolean>;
  filter: string;
  lanes: LaneType;
  lanesByName: Record<string, LaneType>;
}

export interface ValueRow extends TreeRow {
  register: Register;
  name: string;
  /** Absent if the frame did not save the register. */
  text?: string;
  previous?: string;
  aside?: string;
  /** Set on a flag or a lane. */
  part?: { shift: number; width: number; type: NumberType };
}

export type Row = ValueRow | (TreeRow & { title: string; changed: number });

export const hasLanes = ({ name, size, group }: Register) =>
  group === 'vector' && size >= 8 && !/^k\d$/.test(name);

function laneType(name: LaneType): NumberType {
  return { notation: NOTATIONS[name[0] as 'x'], size: Number(name.slice(1)) / 8 };
}

function partRow(register: Watched, name: string, part: ValueRow['part'] & object): ValueRow {
  const textOf = (value?: string) =>
    value &&
    (part.type.notation === 'hex' ? '0x' : '') +
      numberText(fieldValue(BigInt(value), part), part.type);
  const [text, before] = [textOf(register.value), textOf(register.previous)];
  const previous = before === text ? undefined : before;
  return { key: `$${register.name} ${name}`, depth: 2, register, name, part, text, previous };
}

function flagRow(register: Watched, field: Field): ValueRow {
  const { name, shift, width, meaning, values } = field;
  const row = partRow(register, name, { shift, width, type: { notation: 'unsigned', size: 8 } });
  const word = values?.[Number(row.text)];
  return { ...row, aside: word ? `${meaning}: ${word}` : meaning };
}

function laneRows(register: Watched, type: NumberType): ValueRow[] {
  const width = type.size * 8;
  return Array.from({ length: register.size / type.size }, (_, lane) =>
    partRow(register, `[${lane}]`, { shift: lane * width, width, type }),
  );
}

function registerRows(register: Watched, all: Register[], shape: Shape): ValueRow[] {
  const { name, size, value, previous, decimal } = register;
  const row: ValueRow = { key: `$${name}`, depth: 1, register, name };
  if (!value) return [row];
  const bits = BigInt(value);
  const fields = fieldsOf(register, all);
  let parts = fields?.map((field) => flagRow(register, field));
  row.text = paddedHex(bits, size);
  row.previous = previous && paddedHex(BigInt(previous), size);
  if (fields) {
    row.aside = flagSummary(bits, fields);
  } else if (hasLanes(register)) {
    parts = laneRows(register, laneType(shape.lanesByName[name] ?? shape.lanes));
    row.text = `{${parts.map(({ text }) => text).join(', ')}}`;
    row.previous &&= `{${parts.map((lane) => lane.previous ?? lane.text).join(', ')}}`;
  } else if (decimal) {
    [row.text, row.aside] = [decimal, row.text];
  } else if (size <= 8) {
    const number = BigInt.asIntN(size * 8, bits);
    // Larger numbers are nearly always addresses.
    if (number > -(2n ** 32n) && number < 2n ** 32n) row.aside = String(number);
  }
  const expanded = parts && (shape.toggled[row.key] ?? false);
  return [{ ...row, expanded }, ...(expanded ? parts! : [])];
}

export function rowsOf(registers: Watched[], shape: Shape): Row[] {
  const words = shape.filter.toLowerCase().match(/\w+/g);
  const shown = registers.filter(
    ({ name }) => words?.some((word) => name.toLowerCase().includes(word)) ?? true,
  );
  return REGISTER_GROUPS.flatMap((key): Row[] => {
    const members = shown.filter(({ group }) => group === key);
    if (members.length === 0) return [];
    const expanded = !!words || (shape.toggled[key] ?? key === 'general');
    const changed = members.filter(({ previous }) => previous).length;
    const rows = expanded ? members.flatMap((each) => registerRows(each, registers, shape)) : [];
    return [{ key, depth: 0, expanded, title: TITLES[key], changed }, ...rows];
  });
}

function withPart(bits: bigint, { shift, width, type }: ValueRow['part'] & object, text: string) {
  const value = parseNumber(text, type);
  if (value >> BigInt(width)) throw new UserError(`${text} does not fit in ${width} bits.`);
  return bits ^ ((fieldValue(bits, { shift, width }) ^ value) << BigInt(shift));
}

/** What a text that was typed into a row means for the row's register. */
export function newValue(
  { register, part }: ValueRow,
  text: string,
  shape: Shape,
): Payload<'setRegister'>['value'] {
  const bits = BigInt(register.value ?? 0);
  if (part) return { bits: hexAddress(withPart(bits, part, text)) };
  const isWide = hasLanes(register) || register.size > 10;
  if (!isWide) return { expression: text };
  if (!hasLanes(register) || !/[{,]/.test(text))
    return { bits: hexAddress(parseNumber(text, { notation: 'hex', size: register.size })) };

  const lanes = laneRows(register, laneType(shape.lanesByName[register.name] ?? shape.lanes));
  const given = text.replace(/[{}]/g, '').split(',');
  if (given.length > lanes.length)
    throw new UserError(`${register.name} has ${lanes.length} such lanes, not ${given.length}.`);
  return {
    bits: hexAddress(given.reduce((all, lane, at) => withPart(all, lanes[at]!.part!, lane), bits)),
  };
}
