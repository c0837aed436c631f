import type { LayoutRow, SymbolEntry, TypeLayout } from '../../app/model/symbols';
import { countOf } from '../../app/wording';
import { request } from '../store/requests';
import type { TreeRow } from '../ui/tree';

/** Its offset counts from the start of the outermost type. */
export type MemberRow = LayoutRow & TreeRow;

export function sizeText(bits: number): string {
  const parts = [
    bits >= 8 && countOf(Math.floor(bits / 8), 'byte'),
    bits % 8 > 0 && countOf(bits % 8, 'bit'),
  ];
  return parts.filter(Boolean).join(' and ') || '0 bytes';
}

/** `18:1` is bit 1 of byte 18. */
export function offsetText({ bitOffset, bitSize }: LayoutRow): string {
  if (bitOffset === undefined) return '';
  return Math.floor(bitOffset / 8) + (bitOffset % 8 || bitSize % 8 ? `:${bitOffset % 8}` : '');
}

export async function loadMemberRows(
  { module, id }: SymbolEntry,
  open: string[],
): Promise<{ layout: TypeLayout; rows: MemberRow[] }> {
  const load = async (path: number[], base: number | undefined) => {
    const layout = await request('typeLayout', { module, id, path });
    const rows: MemberRow[] = [];
    for (const [at, row] of layout.rows.entries()) {
      const key = `${path.join()} ${at}`;
      const bitOffset =
        base === undefined || row.bitOffset === undefined ? undefined : base + row.bitOffset;
      const expanded = row.step === undefined ? undefined : open.includes(key);
      rows.push({ ...row, key, bitOffset, expanded, depth: path.length });
      if (!expanded) continue;
      const inner = (await load([...path, row.step!], bitOffset)).rows;
      // What follows a base's last member belongs to the derived class.
      const isSpare = (last: MemberRow) =>
        row.kind === 'base' &&
        last === inner.at(-1) &&
        last.kind === 'padding' &&
        last.depth === path.length + 1;
      rows.push(...inner.filter((each) => !isSpare(each)));
    }
    return { layout, rows };
  };
  return load([], 0);
}
