import './variables.css';
import { type KeyboardEvent, type ReactNode, useMemo, useState } from 'react';
import type { Variable } from '../../app/model/variables';
import { watchpointEntries } from '../breakpoints/editing';
import { memoryEntries } from '../memory/actions';
import { act, reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { whereEntry } from '../symbols/elsewhere';
import { traceValueEntry } from '../trace/commands';
import { copyText } from '../ui/clipboard';
import { type MenuEntry, type Point, showMenu } from '../ui/context-menu';
import { Empty } from '../ui/messages';
import { ROW_HEIGHT, Tree } from '../ui/tree';
import { formatEntries, useDefaultFormat } from './formats';
import { ValueHistory } from './value-history';
import { InlineEditor, ValueRowView } from './value-row-view';
import { type Shape, type ValueRow, type VariableRow, loadValueRows } from './value-rows';
import { addWatch } from './watches';

/** Where a tree's top rows come from. Memoised, and absent while there is nothing to read. */
export interface ValueSource {
  generation: number;
  /** Values under the same scope and name are compared from stop to stop. */
  scope: string;
  load: () => Promise<Variable[]>;
}

interface Props {
  label: string;
  source: ValueSource | undefined;
  whenEmpty?: ReactNode;
  /** Keys of rows that start expanded. */
  expanded?: string[];
  /** Makes the tree as tall as its rows, up to this many. */
  maxRows?: number;
  /** For a tree whose top rows are the user's own expressions. */
  onReplaceRoot?: (expression: string, replacement: string) => void;
}

export function ValueTree({
  label,
  source,
  whenEmpty,
  expanded = [],
  maxRows,
  onReplaceRoot,
}: Props): ReactNode {
  const { format } = useDefaultFormat();
  const canWrite = useSession(({ capabilities }) => capabilities.includes('writing'));
  const [pages, setPages] = useState<Shape['pages']>(() =>
    Object.fromEntries(expanded.map((key) => [key, 1])),
  );
  const [formats, setFormats] = useState<Shape['formats']>({});
  const [editing, setEditing] = useState<{ key: string; part: 'name' | 'value' }>();
  const [history] = useState(() => new ValueHistory());

  const { value, error } = useQuery(
    useMemo(
      () =>
        source &&
        (async () => {
          const { stopCount, engine } = useSession.getState();
          const rows = await loadValueRows(source.generation, await source.load(), {
            pages,
            formats,
            format,
          });
          for (const row of rows) {
            if (row.kind !== 'variable' || row.variable.problem) continue;
            // A core's two engines may word one value differently.
            const key = `${engine} ${source.scope}${row.key}`;
            row.previous = history.note(key, stopCount, row.variable.value);
          }
          return { rows, generation: source.generation };
        }),
      [source, pages, formats, format, history],
    ),
  );
  const { rows = [], generation = 0 } = value ?? {};

  // A watch that has just been added may be below the fold.
  const roots = onReplaceRoot && value ? rows.filter(({ depth }) => depth === 0) : undefined;
  const [added, setAdded] = useState<{ among?: number; key?: string }>({});
  if (roots && roots.length !== added.among) {
    const hasGrown = roots.length > (added.among ?? Infinity);
    setAdded({ among: roots.length, key: hasGrown ? roots.at(-1)?.key : undefined });
  }

  const toggle = ({ key, expanded }: ValueRow) => {
    setAdded({ among: added.among });
    setPages({ ...pages, [key]: expanded ? 0 : 1 });
  };
  const showMore = ({ key }: ValueRow) =>
    setPages({ ...pages, [key.slice(0, -1)]: (pages[key.slice(0, -1)] ?? 1) + 1 });
  const copyValue = async ({ variable: { ref }, format }: VariableRow) =>
    copyText(await request('fullText', { generation, ref, format }));
  const isRoot = (row: ValueRow) => !!onReplaceRoot && row.depth === 0;
  const whyReadOnly = ({ variable }: VariableRow) => {
    if (!canWrite) return 'Read-only here';
    return variable.editable
      ? undefined
      : variable.expandable
        ? 'Edit its members'
        : 'Not editable';
  };
  const activate = (row: ValueRow) => {
    if (row.kind === 'more') showMore(row);
    else if (row.kind === 'variable' && source && !whyReadOnly(row))
      setEditing({ key: row.key, part: 'value' });
    else if (row.expanded !== undefined) toggle(row);
    else if (isRoot(row)) setEditing({ key: row.key, part: 'name' });
  };

  const onMenu = (row: ValueRow, at: Point) => {
    if (row.kind !== 'variable') return;
    const { ref, name } = row.variable;
    const expression = () => request('expressionOf', { generation, ref });
    const rootEntries: MenuEntry[] = [
      { label: 'Edit Expression', run: () => setEditing({ key: row.key, part: 'name' }) },
      { label: 'Remove Watch', shortcut: 'Delete', run: () => onReplaceRoot?.(name, '') },
    ];
    if (!source || !ref) return showMenu(at, [isRoot(row) ? rootEntries : []]);
    showMenu(at, [
      [
        {
          label: 'Edit Value',
          shortcut: 'F2',
          disabledBecause: whyReadOnly(row),
          run: () => setEditing({ key: row.key, part: 'value' }),
        },
        { label: 'Copy Value', shortcut: 'Ctrl+C', run: () => copyValue(row) },
        { label: 'Copy Expression', run: async () => copyText(await expression()) },
      ],
      isRoot(row)
        ? rootEntries
        : [{ label: 'Add to Watches', run: async () => addWatch(await expression()) }],
      [row.depth === 0 && whereEntry(row.variable), ...memoryEntries(row.variable, expression)],
      [traceValueEntry(expression), ...watchpointEntries(expression)],
      formatEntries(row.format, (chosen) => setFormats({ ...formats, [row.key]: chosen })),
    ]);
  };

  const onKey = (row: ValueRow, { key, ctrlKey, metaKey }: KeyboardEvent) => {
    if (row.kind !== 'variable') return false;
    if (key === 'F2') activate(row);
    else if (key === 'c' && (ctrlKey || metaKey)) reportFailure(copyValue(row));
    else if (key === 'Delete' && isRoot(row)) onReplaceRoot?.(row.variable.name, '');
    else return false;
    return true;
  };

  const render = (row: ValueRow) => {
    if (row.kind !== 'variable' || editing?.key !== row.key) return <ValueRowView row={row} />;
    const { ref, name } = row.variable;
    const done = (commit: (text: string) => void) => (text: string | undefined) => {
      setEditing(undefined);
      if (text !== undefined) commit(text.trim());
    };
    if (editing.part === 'name')
      return (
        <InlineEditor
          label="Expression"
          initial={name}
          onDone={done((text) => onReplaceRoot?.(name, text))}
        />
      );
    // A character is shown as 97 'a', and a pointer with its symbol, and gdb would take neither back.
    const initial = row.text.replace(/^(-?\d\w*) ['"<].*/, '$1');
    const assign = done((text) => text && act('assign', { generation, ref, value: text }));
    return (
      <ValueRowView
        row={row}
        editor={<InlineEditor label={`Value of ${name}`} initial={initial} onDone={assign} />}
      />
    );
  };

  return (
    <div
      className="value-list"
      style={
        maxRows ? { flex: 'none', height: Math.min(maxRows, rows.length) * ROW_HEIGHT } : undefined
      }
    >
      <Tree
        label={label}
        className={`values ${source ? '' : 'outdated'}`}
        rows={rows}
        reveal={added.key}
        render={render}
        onToggle={toggle}
        onPick={(row, by) =>
          by === 'pointer' &&
          (row.kind === 'more' ? showMore(row) : row.kind === 'range' && toggle(row))
        }
        onActivate={activate}
        onMenu={onMenu}
        onKey={onKey}
      />
      {error ? (
        <Empty icon="warning">{error}</Empty>
      ) : (
        rows.length === 0 && (value ?? !source) && whenEmpty
      )}
    </div>
  );
}
