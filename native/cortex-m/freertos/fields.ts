import { NO_BYTES } from '../../binary/source';
import { readWord } from '../../binary/words';
import type { Memory } from '../../machine';
import type { Datum } from '../../values/datum';
import { FrameNames } from '../../values/frame-names';
import { pathToMember } from '../../values/members';
import type { Program } from '../../values/program';
import { bareTypeOf, sizeOf, type Type } from '../../values/types';
import { cortexM } from '../architecture';

/** A member's or a variable's place, and its size in bytes. */
export interface Field {
  offset: bigint;
  size: number;
}

export const readField = (memory: Memory, base: bigint, field: Field | undefined) =>
  field && readWord(memory, cortexM, base + field.offset, Math.min(field.size, 8));

/** A program's variables and types, with no target to read them from. */
export function globalNames(program: Program): FrameNames {
  const machine = { memory: { read: () => NO_BYTES }, registers: { get: () => undefined } };
  const frame = { program, machine, lookupAddress: -1n, cfa: undefined, caller: () => undefined };
  return new FrameNames(frame, 0);
}

export function fieldOf(
  type: Type | undefined,
  ...names: string[]
): (Field & { type: Type }) | undefined {
  let offset = 0;
  for (const wanted of names) {
    const path = type && pathToMember(type, ({ name }) => name === wanted);
    for (const member of path ?? []) offset += member.offset ?? 0;
    type = path?.at(-1)?.type;
  }
  return type && { offset: BigInt(offset), size: sizeOf(type), type };
}

export function placeOf(variable: Datum | undefined): Field | undefined {
  const offset = variable?.storage.address;
  return variable && offset ? { offset, size: variable.size } : undefined;
}

/** What an array holds, or a pointer points at, however many of those there are. */
export function innermost(type: Type | undefined): Type | undefined {
  const bare = type && bareTypeOf(type);
  if (bare?.kind === 'array') return innermost(bare.element);
  return bare?.kind === 'pointer' ? innermost(bare.target) : bare;
}

export function allOf<Name extends string>(fields: Record<Name, Field | undefined>) {
  return Object.values(fields).every(Boolean) ? (fields as Record<Name, Field>) : undefined;
}
