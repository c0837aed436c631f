import type { DeviceOutline, PeripheralRegister, RegisterField } from '../../app/model/peripherals';
import type { TreeRow } from '../ui/tree';

/** A register by its peripheral's place in the device, and its own in the peripheral. */
export interface RegisterPlace {
  peripheral: number;
  place: number;
}

/** Its `path` is of names, which outlast an edit of the file as places do not. */
type Named = TreeRow & { path: string };

export type ValueRow = Named &
  RegisterPlace & { register: PeripheralRegister } & (
    | { kind: 'register'; field?: undefined; fieldPlace?: undefined }
    | { kind: 'field'; field: RegisterField; fieldPlace: number }
  );

export type PeripheralRow =
  | ValueRow
  | (Named & {
      kind: 'peripheral';
      peripheral: number;
      about: DeviceOutline['peripherals'][number];
    });

export const registerKey = ({ peripheral, place }: RegisterPlace) => `${peripheral} ${place}`;

/** `filter` is a peripheral's name, or part of it, and after a dot the same of a register's. */
export function peripheralRows(
  { peripherals }: DeviceOutline,
  registers: Map<number, PeripheralRegister[]> | undefined,
  open: ReadonlySet<string>,
  filter: string,
): PeripheralRow[] {
  const [outer = '', ...inner] = filter.trim().toLowerCase().split('.');
  const has = (name: string, part: string) => name.toLowerCase().includes(part);
  const rows: PeripheralRow[] = [];
  for (const [peripheral, about] of peripherals.entries()) {
    if (!has(about.name, outer)) continue;
    const expanded = open.has(about.name);
    const head = { key: `${peripheral}`, path: about.name, depth: 0, expanded };
    rows.push({ kind: 'peripheral', ...head, peripheral, about });
    for (const [place, register] of ((expanded && registers?.get(peripheral)) || []).entries()) {
      if (!has(register.name, inner.join('.'))) continue;
      const at = { peripheral, place, register };
      const [key, path] = [registerKey(at), `${about.name}.${register.name}`];
      const showsFields = register.fields.length > 0 ? open.has(path) : undefined;
      rows.push({ kind: 'register', key, path, depth: 1, expanded: showsFields, ...at });
      for (const [fieldPlace, field] of (showsFields ? register.fields : []).entries()) {
        const own = { key: `${key} ${fieldPlace}`, path: `${path}.${field.name}`, depth: 2 };
        rows.push({ kind: 'field', ...own, field, fieldPlace, ...at });
      }
    }
  }
  return rows;
}
