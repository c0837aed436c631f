import { StaleError, messageOf } from '../../app/errors';
import type { ValueFormat, Variable } from '../../app/model/variables';
import { ask } from '../store/answers';
import { request } from '../store/requests';
import type { TreeRow } from '../ui/tree';

export interface VariableRow extends TreeRow {
  kind: 'variable';
  variable: Variable;
  format: ValueFormat;
  /** The value in that format. */
  text: string;
  previous?: string;
}

interface OtherRow extends TreeRow {
  kind: 'range' | 'more' | 'note';
  text: string;
  /** For a range of a string, the text in it. */
  excerpt?: string;
}

export type ValueRow = VariableRow | OtherRow;

export interface Shape {
  /** How many pages each expanded row shows. */
  pages: Record<string, number>;
  formats: Record<string, ValueFormat>;
  format: ValueFormat;
}

const PAGE = 100;

/** Splits a long array into at most a page of ranges. */
export function rangesOf(from: number, count: number): [from: number, count: number][] {
  let size = PAGE;
  while (count > size * PAGE) size *= PAGE;
  return Array.from({ length: Math.ceil(count / size) }, (_, at) => [
    from + at * size,
    Math.min(size, count - at * size),
  ]);
}

async function excerptOf(generation: number, { ref }: Variable, from: number, count: number) {
  const part = { from, count: Math.min(count, PAGE) };
  try {
    const text = await ask('fullText', { generation, ref, format: 'natural', part });
    return count > PAGE ? `${text}…` : text;
  } catch (error) {
    if (error instanceof StaleError) throw error;
    return undefined;
  }
}

/** Flattens the expanded parts of some values, asking only for what is expanded. */
export async function loadValueRows(
  generation: number,
  roots: Variable[],
  shape: Shape,
): Promise<ValueRow[]> {
  const rows: ValueRow[] = [];
  const keys = new Set<string>();

  const addAll = async (
    variables: Variable[],
    parentKey: string,
    depth: number,
    inherited: ValueFormat,
  ) => {
    for (const variable of variables) {
      let key = `${parentKey}/${variable.name}`;
      // Shadowed variables and a multimap's entries share names.
      while (keys.has(key)) key += '*';
      keys.add(key);
      const format = shape.formats[key] ?? inherited;
      const expanded = variable.expandable ? !!shape.pages[key] : undefined;
      rows.push({ kind: 'variable', key, depth, expanded, variable, format, text: variable.value });
      if (expanded) await addChildren(variable, key, key, depth + 1, format, 0, variable.length);
    }
  };

  const addChildren = async (
    parent: Variable,
    parentKey: string,
    key: string,
    depth: number,
    format: ValueFormat,
    from: number,
    count?: number,
  ) => {
    if (count !== undefined && count > PAGE) {
      for (const [start, size] of rangesOf(from, count)) {
        const text = `[${start} … ${start + size - 1}]`;
        const row = {
          key: `${key}/${text}`,
          depth,
          text,
          expanded: !!shape.pages[`${key}/${text}`],
        };
        const excerpt = parent.isText
          ? await excerptOf(generation, parent, start, size)
          : undefined;
        rows.push({ kind: 'range', ...row, excerpt });
        if (row.expanded)
          await addChildren(parent, parentKey, row.key, depth + 1, format, start, size);
      }
      return;
    }
    try {
      for (let page = 0; page < (shape.pages[key] ?? 1); page++) {
        const { variables, more } = await ask('children', {
          generation,
          ref: parent.ref,
          from: from + page * PAGE,
          count: count ?? PAGE,
        });
        if (page === 0 && variables.length === 0)
          rows.push({ kind: 'note', key: `${key}/`, depth, text: 'Nothing to show' });
        await addAll(variables, parentKey, depth, format);
        if (!more || count !== undefined) return;
      }
      rows.push({ kind: 'more', key: `${key}/`, depth, text: 'Show more' });
    } catch (error) {
      if (error instanceof StaleError) throw error;
      rows.push({ kind: 'note', key: `${key}/`, depth, text: messageOf(error) });
    }
  };

  await addAll(roots, '', 0, shape.format);
  for (const format of ['hex', 'decimal', 'binary'] as const) {
    const waiting = rows.filter(
      (row): row is VariableRow =>
        row.kind === 'variable' && row.format === format && !row.variable.problem,
    );
    while (waiting.length > 0) {
      const batch = waiting.splice(0, PAGE);
      const texts = await request('format', {
        generation,
        format,
        refs: batch.map(({ variable }) => variable.ref),
      });
      batch.forEach((row, at) => (row.text = texts[at] ?? row.text));
    }
  }
  return rows;
}
