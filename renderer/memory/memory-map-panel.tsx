import './memory.css';
import { type ReactNode, useMemo, useState } from 'react';
import { type MemoryRegion, sizeText } from '../../app/model/machine';
import { baseName } from '../../app/paths';
import { countOf } from '../../app/wording';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { useStop } from '../store/use-stop';
import { copyText } from '../ui/clipboard';
import { type Point, showMenu } from '../ui/context-menu';
import { Empty } from '../ui/messages';
import { Tree, type TreeRow } from '../ui/tree';
import { dumpMemory, showInMemory } from './actions';

type Row = TreeRow & MemoryRegion & { digits: number };

const COLUMNS = ['Start', 'End', 'Size', 'Access', 'Name', 'Attributes'];

function Cells({ start, end, permissions, name, attributes, offset, digits }: Row): ReactNode {
  const padded = (address: string) => `0x${address.slice(2).padStart(digits, '0')}`;
  const details = [...attributes, ...(offset && offset !== '0x0' ? [`from ${offset}`] : [])];
  const cells = [
    ...[padded(start), padded(end), sizeText(BigInt(end) - BigInt(start)), permissions],
    ...[name?.startsWith('/') ? baseName(name) : name, details.join(', ')],
  ];
  return cells.map((text, column) => (
    <span
      key={column}
      role="gridcell"
      className={`clip region-${COLUMNS[column]!.toLowerCase()}`}
      title={COLUMNS[column] === 'Name' ? name : text}
    >
      {text}{' '}
    </span>
  ));
}

function showRowMenu({ start, end, name }: Row, at: Point): void {
  showMenu(at, [
    [
      { label: 'Show in Memory', shortcut: 'Enter', run: () => showInMemory(start) },
      { label: 'Dump to File…', run: () => dumpMemory({ start, end }) },
    ],
    [
      { label: 'Copy Start Address', run: () => copyText(start) },
      !!name && { label: 'Copy Name', run: () => copyText(name) },
    ],
  ]);
}

function matches(region: MemoryRegion, filter: string): boolean {
  if (/^0x[\da-f]+$/.test(filter))
    return BigInt(region.start) <= BigInt(filter) && BigInt(filter) < BigInt(region.end);
  const { name, permissions, attributes } = region;
  return [name, permissions, ...attributes].some((text) =>
    (text ?? '').toLowerCase().includes(filter),
  );
}

export function MemoryMapPanel(): ReactNode {
  const generation = useStop()?.generation;
  const isLive = useSession(({ threads }) => threads.length > 0);
  const [filter, setFilter] = useState('');
  const { value, error } = useQuery(
    useMemo(
      () => (generation === undefined ? undefined : () => request('memoryRegions', { generation })),
      [generation],
    ),
  );
  const rows = useMemo(() => {
    // The kernel's one page at the very top should not widen every other address.
    const highest = value?.findLast(({ end }) => BigInt(end) < 1n << 56n)?.end ?? '';
    const digits = Math.max(8, highest.length - 2);
    return (value ?? [])
      .map((region, at): Row => ({ ...region, key: `${at} ${region.start}`, depth: 0, digits }))
      .filter((region) => matches(region, filter.trim().toLowerCase()));
  }, [value, filter]);

  if (error || !isLive || !value?.length) {
    const whenEmpty =
      isLive && value
        ? 'This target has no map of its memory. Load its program, or declare regions with mem at the console.'
        : 'The regions of memory appear here when the program stops.';
    return <Empty icon="map">{error ?? whenEmpty}</Empty>;
  }
  return (
    <>
      <div className="panel-bar">
        <input
          className="input"
          aria-label="Filter regions"
          placeholder="Filter by name, access or address"
          value={filter}
          onChange={(event) => setFilter(event.target.value)}
        />
        <span className="muted">{countOf(rows.length, 'region')}</span>
      </div>
      <Tree
        role="treegrid"
        label="Memory map"
        className={`regions ${(rows[0]?.digits ?? 0) > 8 ? 'long' : ''} ${generation === undefined ? 'outdated' : ''}`}
        header={COLUMNS.map((title) => (
          <span key={title} role="columnheader" className={`clip region-${title.toLowerCase()}`}>
            {title}
          </span>
        ))}
        rows={rows}
        render={Cells}
        onActivate={({ start }) => showInMemory(start)}
        onMenu={showRowMenu}
      />
    </>
  );
}
