import './registers.css';
import { type ReactNode, useMemo, useState } from 'react';
import { REGISTER_GROUPS, type Register } from '../../app/model/machine';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { useSelectedFrame } from '../store/use-selected-frame';
import { copyText } from '../ui/clipboard';
import { type Point, showMenu } from '../ui/context-menu';
import { Empty } from '../ui/messages';
import { Tree, type TreeRow } from '../ui/tree';

type Row = TreeRow & ({ title: string } | { register: Register });

const TITLES: Record<Register['group'], string> = {
  general: 'General',
  float: 'Floating point',
  vector: 'Vector',
  bounds: 'Bounds',
  system: 'System',
};

const padded = ({ value, size }: Register) =>
  value && `0x${value.slice(2).padStart(size * 2, '0')}`;

function rowsOf(registers: Register[], toggled: Record<string, boolean>): Row[] {
  return REGISTER_GROUPS.flatMap((key): Row[] => {
    const members = registers.filter(({ group }) => group === key);
    const expanded = toggled[key] ?? key === 'general';
    const rows = members.map((register) => ({ key: `$${register.name}`, depth: 1, register }));
    if (rows.length === 0) return [];
    return [{ key, depth: 0, expanded, title: TITLES[key] }, ...(expanded ? rows : [])];
  });
}

function RowView({ row }: { row: Row }): ReactNode {
  if ('title' in row) return <span className="register-group">{row.title}</span>;
  const text = padded(row.register);
  return (
    <>
      <span className="register-name code">{row.register.name}</span>{' '}
      {text ? (
        <span className="clip code" title={text}>
          {text}
        </span>
      ) : (
        <em className="clip muted">not saved in this frame</em>
      )}
    </>
  );
}

function showRowMenu(row: Row, at: Point): void {
  const text = 'register' in row && padded(row.register);
  if (text) showMenu(at, [[{ label: 'Copy Value', run: () => copyText(text) }]]);
}

export function RegistersPanel(): ReactNode {
  const frame = useSelectedFrame();
  const generation = useSession((state) => state.generation);
  const [toggled, setToggled] = useState<Record<string, boolean>>({});
  const { value, error } = useQuery(
    useMemo(
      () => (frame ? () => request('registers', { generation, frame }) : undefined),
      [frame, generation],
    ),
  );
  const rows = useMemo(() => rowsOf(value ?? [], toggled), [value, toggled]);
  const toggle = ({ key, expanded }: Row) =>
    expanded !== undefined && setToggled({ ...toggled, [key]: !expanded });

  if (!frame || error) {
    return (
      <Empty icon="chip">
        {frame ? error : "The selected frame's registers appear here when the program stops."}
      </Empty>
    );
  }
  return (
    <Tree
      label="Registers"
      rows={rows}
      render={(row) => <RowView row={row} />}
      onToggle={toggle}
      onPick={(row, by) => by === 'pointer' && toggle(row)}
      onMenu={showRowMenu}
    />
  );
}
