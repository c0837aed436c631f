import { unlessCorrupt } from '../binary/cursor';
import { At } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { pathOfFile, readLineHeader } from '../dwarf/line-header';
import { remembered } from '../dwarf/remembered';
import type { Unit } from '../dwarf/unit';
import { normalisedSource } from '../modules/source-paths';

const headerOf = remembered((unit: Unit) => {
  const offset = unit.root.number(At.stmtList);
  if (offset === undefined) return undefined;
  return unlessCorrupt(() =>
    readLineHeader(unit.sections.contribution('.debug_line', offset).read(), unit),
  );
});

/** The file with that number in the unit's line table. */
export function fileOf(unit: Unit, number: number | undefined): string | undefined {
  const header = headerOf(unit);
  const path = header && number !== undefined ? pathOfFile(header, unit, number) : undefined;
  return path && !path.endsWith('>') ? normalisedSource(path) : undefined;
}

export function fileNumbersOf(unit: Unit): number[] {
  return [...(headerOf(unit)?.files.keys() ?? [])];
}

export function declaredAt(die: Die): { file?: string; line?: number } {
  const holder = die.holderOf(At.declFile);
  const file = holder && fileOf(holder.unit, holder.number(At.declFile));
  return file ? { file, line: die.holderOf(At.declLine)?.number(At.declLine) } : {};
}
