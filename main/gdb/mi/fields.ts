import type { MiTuple, MiValue } from './parser';

/** Where gdb repeats a key, as when two breakpoints hit at once, these take the first value. */
export function textOf(tuple: MiTuple, key: string): string | undefined {
  return textsOf(tuple, key)[0];
}

export function numberOf(tuple: MiTuple, key: string): number | undefined {
  const value = Number(textOf(tuple, key));
  return Number.isNaN(value) ? undefined : value;
}

export function tupleOf(tuple: MiTuple, key: string): MiTuple | undefined {
  return tuplesOf(tuple, key)[0];
}

export function textsOf(tuple: MiTuple, key: string): string[] {
  return valuesOf(tuple, key).filter((value) => typeof value === 'string');
}

export function tuplesOf(tuple: MiTuple, key: string): MiTuple[] {
  return valuesOf(tuple, key).filter(
    (value): value is MiTuple => typeof value === 'object' && !Array.isArray(value),
  );
}

function valuesOf(tuple: MiTuple, key: string): MiValue[] {
  const value = tuple[key];
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value];
}
