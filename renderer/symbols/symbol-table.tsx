import './table.css';
import { type ReactNode, useEffect, useRef } from 'react';
import { breakAt } from '../../app/breakpoint-rules';
import type { SymbolEntry, SymbolKind, SymbolOrder, SymbolQuery } from '../../app/model/symbols';
import { baseName, folderOf } from '../../app/paths';
import { whyNot } from '../commands/run';
import { labelEntries } from '../labels/labels';
import { openSource } from '../source/tabs';
import { reportFailure, request } from '../store/requests';
import { copyText } from '../ui/clipboard';
import { type Point, showMenu } from '../ui/context-menu';
import { Icon } from '../ui/icon';
import { Tree } from '../ui/tree';
import { addWatch } from '../variables/watches';
import { useSymbolQuery } from './query';
import { shortSignature } from './short-signature';
import { addressEntries, showAddress } from './show-address';
import { expressionFor } from './variable-details';

interface Column {
  title: string;
  className: string;
  order?: SymbolOrder;
  cell(entry: SymbolEntry): ReactNode;
}

const clipped = (text: string | undefined, title = text, className = '') => (
  <span className={`clip ${className}`} title={title}>
    {text}
  </span>
);
const numeric = (title: string, order: 'size' | 'padding'): Column => ({
  title,
  order,
  className: 'cell-number',
  cell: (entry) => (entry[order] ? entry[order].toLocaleString('en') : ''),
});

const NAME: Column = {
  title: 'Name',
  order: 'name',
  className: 'cell-name',
  cell: ({ name, note }) => (
    <>
      {clipped(shortSignature(name), name, 'code')} {note && <span className="badge">{note}</span>}
    </>
  ),
};
const ADDRESS: Column = {
  title: 'Address',
  order: 'address',
  className: 'cell-address',
  cell: ({ address }) => clipped(address, address, 'code muted'),
};
const PLACE: Column = {
  title: 'Defined in',
  className: 'cell-detail',
  cell: ({ file, line, module }) =>
    clipped(
      file ? `${baseName(file)}:${line}` : baseName(module),
      [file, module].filter(Boolean).join('\n'),
      'muted',
    ),
};

const COLUMNS: Record<SymbolKind, Column[]> = {
  function: [NAME, ADDRESS, numeric('Size', 'size'), PLACE],
  variable: [NAME, ADDRESS, numeric('Size', 'size'), PLACE],
  type: [
    {
      ...NAME,
      cell: (entry) => (
        <>
          {NAME.cell(entry)} <small className="muted">{entry.type}</small>
        </>
      ),
    },
    numeric('Size', 'size'),
    numeric('Padding', 'padding'),
    PLACE,
  ],
  file: [
    {
      title: 'File',
      className: 'cell-detail',
      cell: ({ name }) => clipped(baseName(name), name, 'code'),
    },
    {
      title: 'Folder',
      order: 'name',
      className: 'cell-name',
      cell: ({ name }) => clipped(folderOf(name), name, 'muted'),
    },
    { ...PLACE, title: 'Module', cell: ({ module }) => clipped(baseName(module), module, 'muted') },
  ],
};

function Header({
  column: { title, order, className },
  current,
}: {
  column: Column;
  current: SymbolOrder;
}): ReactNode {
  const descends = order === 'size' || order === 'padding';
  const isSorted = order === current;
  return (
    <span
      role="columnheader"
      className={className}
      aria-sort={isSorted ? (descends ? 'descending' : 'ascending') : undefined}
    >
      {order ? (
        <button onClick={() => useSymbolQuery.setState({ order: isSorted ? 'match' : order })}>
          {isSorted && <Icon name={descends ? 'arrow-small-down' : 'arrow-small-up'} />}
          {title}
        </button>
      ) : (
        title
      )}
    </span>
  );
}

function showEntryMenu(kind: SymbolKind, entry: SymbolEntry, at: Point): void {
  const { name, file, line, address } = entry;
  // gdb knows a function by its name, and stops after its prologue.
  const place = { spec: `-qualified '${name}'` };
  showMenu(at, [
    [
      !!file && { label: 'Show Source', run: () => openSource(file, line, true) },
      ...(address ? addressEntries(address) : []),
    ],
    [
      kind === 'function' && {
        label: 'Add Breakpoint',
        disabledBecause: whyNot('addBreakpoint'),
        run: async () => {
          const found = await request('locate', place).catch(() => []);
          await request(
            'addBreakpoint',
            breakAt(found.length > 0 ? place : await request('placeOfInstruction', address!)),
          );
        },
      },
      kind === 'variable' && {
        label: 'Add to Watches',
        run: async () => addWatch(await expressionFor(entry)),
      },
      ...(address ? labelEntries(address) : []),
    ],
    [{ label: 'Copy Name', run: () => copyText(name) }],
  ]);
}

export const keyOf = ({ module, id }: SymbolEntry) => `${id} ${module}`;

interface Props {
  query: SymbolQuery;
  entries: SymbolEntry[];
  /** Leaves room for the details beside it. */
  isNarrow: boolean;
  onPick: (entry: SymbolEntry) => void;
  onVisible: (first: number, last: number) => void;
}

export function SymbolTable({ query, entries, isNarrow, onPick, onVisible }: Props): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  useEffect(() => host.current?.querySelector('.tree')?.scrollTo(0, 0), [query]);
  const { kind, order } = query;
  const columns = COLUMNS[kind].filter(
    (column) => !isNarrow || (column !== PLACE && column !== ADDRESS),
  );
  const open = ({ file, line, address }: SymbolEntry) => {
    if (file) openSource(file, line);
    else if (address) reportFailure(showAddress(address));
  };
  return (
    <div ref={host} className="symbol-list">
      <Tree
        role="treegrid"
        label="Symbols"
        className="cells"
        rows={entries.map((entry) => ({ entry, key: keyOf(entry), depth: 0 }))}
        header={columns.map((column) => (
          <Header key={column.title} column={column} current={order} />
        ))}
        render={({ entry }) =>
          columns.map((column) => (
            <span key={column.title} role="gridcell" className={column.className}>
              {column.cell(entry)}{' '}
            </span>
          ))
        }
        onPick={({ entry }) => onPick(entry)}
        onActivate={({ entry }) => open(entry)}
        onMenu={({ entry }, at) => showEntryMenu(kind, entry, at)}
        onVisible={onVisible}
      />
    </div>
  );
}
