import type { DeviceOutline, PeripheralRegister, RegisterField } from '../../app/model/peripherals';
import type { TreeRow } from '../ui/tree';

/** A register by its peripheral's place in the device, and its own in the peripheral. */
export interface RegisterPlace {
  peripheral: number;
  place: number;
}

export type PeripheralRow = TreeRow &
  (
    | { kind: 'peripheral'; peripheral: number; about: DeviceOutline['peripherals'][number] }
    | ({ kind: 'register'; register: PeripheralRegister } & RegisterPlace)
    | ({ kind: 'field'; register: PeripheralRegister; field: RegisterField } & RegisterPlace)
  );

export const registerKey = ({ peripheral, place }: RegisterPlace) => `${peripheral} ${place}`;

/** `filter` is a peripheral's name, or part of it, and after a dot the same of a register's. */
export function peripheralRows(
  { peripherals }: DeviceOutline,
  registers: Map<number, PeripheralRegister[]>,
  open: Record<string, boolean>,
  filter: string,
): PeripheralRow[] {
  const [outer = '', ...inner] = filter.trim().toLowerCase().split('.');
  const has = (name: string, part: string) => name.toLowerCase().includes(part);
  const rows: PeripheralRow[] = [];
  for (const [peripheral, about] of peripherals.entries()) {
    if (!has(about.name, outer)) continue;
    const expanded = open[peripheral] ?? false;
    rows.push({ kind: 'peripheral', key: `${peripheral}`, depth: 0, expanded, peripheral, about });
    for (const [place, register] of ((expanded && registers.get(peripheral)) || []).entries()) {
      if (!has(register.name, inner.join('.'))) continue;
      const at = { peripheral, place, register };
      const key = registerKey(at);
      const showsFields = register.fields.length > 0 ? (open[key] ?? false) : undefined;
      rows.push({ kind: 'register', key, depth: 1, expanded: showsFields, ...at });
      for (const [index, field] of (showsFields ? register.fields : []).entries())
        rows.push({ kind: 'field', key: `${key} ${index}`, depth: 2, field, ...at });
    }
  }
  return rows;
}
