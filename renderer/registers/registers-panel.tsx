import './registers.css';
import { type KeyboardEvent, type ReactNode, useCallback, useMemo, useState } from 'react';
import { create } from 'zustand';
import { paddedHex } from '../../app/model/machine';
import { showInMemory } from '../memory/actions';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { useProcessKey } from '../store/use-selected-frame';
import { currentStop, useStop, useWhyReadOnly } from '../store/use-stop';
import { BarSelect } from '../ui/bar-select';
import { copyText } from '../ui/clipboard';
import { type Point, showMenu } from '../ui/context-menu';
import { Empty } from '../ui/messages';
import { Tree } from '../ui/tree';
import { ValueHistory } from '../variables/value-history';
import { InlineEditor } from '../variables/value-row-view';
import { addWatch } from '../variables/watches';
import {
  LANE_TYPES,
  type LaneType,
  type Row,
  type Shape,
  type ValueRow,
  type Watched,
  hasLanes,
  newValue,
  rowsOf,
} from './register-rows';

/** Outside the panel, which is unmounted whenever it is hidden. */
const useShape = create<Shape>(() => ({ toggled: {}, filter: '', lanes: 'x64', lanesByName: {} }));

function useRegisters() {
  const at = useStop();
  const process = useProcessKey();
  const [history] = useState(() => new ValueHistory());
  const load = useCallback(async (): Promise<Watched[]> => {
    const { stopCount } = useSession.getState();
    const scope = `${process} ${at?.frame.threadId} ${at?.frame.level}`;
    return (await request('registers', at!)).map((register) => {
      const { name, value } = register;
      return { ...register, previous: value && history.note(`${scope} ${name}`, stopCount, value) };
    });
  }, [at, process, history]);
  return { isStopped: !!at, ...useQuery(at && load) };
}

function RowView({ row, editor }: { row: Row; editor?: ReactNode }): ReactNode {
  if ('title' in row) {
    return (
      <>
        <span className="register-group">{row.title}</span>{' '}
        {!row.expanded && row.changed > 0 && <span className="badge">{row.changed} changed</span>}
      </>
    );
  }
  const { name, text, previous, aside, part, register } = row;
  const isWide = !part && hasLanes(register);
  return (
    <>
      <span className={`register-name code ${row.part ? 'part' : ''}`}>{name}</span> {editor}
      {!editor && !text && (
        <em className="clip muted">
          {useSession.getState().traceFrame === null ? 'not saved in this frame' : 'unavailable'}
        </em>
      )}
      {!editor && text && (
        <>
          <span
            className={`register-value clip code ${isWide ? 'wide' : ''} ${previous ? 'changed' : ''}`}
            title={previous ? `${text}\nwas ${previous}` : text}
          >
            {text}
          </span>{' '}
          <span
            className={`register-aside clip ${/^-?\d/.test(aside ?? '') ? 'whole' : ''}`}
            title={aside}
          >
            {aside}
          </span>
        </>
      )}
    </>
  );
}

function toggle({ key, expanded }: Row): void {
  if (expanded === undefined) return;
  useShape.setState(({ toggled }) => ({ toggled: { ...toggled, [key]: !expanded } }));
}

async function assign(row: ValueRow, text: string): Promise<void> {
  const value = newValue(row, text, useShape.getState());
  await request('setRegister', { ...currentStop(), name: row.register.name, value });
}

function laneEntries({ name }: Watched) {
  const { lanes, lanesByName } = useShape.getState();
  return (Object.entries(LANE_TYPES) as [LaneType, string][]).map(([type, label]) => ({
    label,
    checked: type === (lanesByName[name] ?? lanes),
    run: () => useShape.setState({ lanesByName: { ...lanesByName, [name]: type } }),
  }));
}

export function RegistersPanel(): ReactNode {
  const shape = useShape();
  const readOnly = useWhyReadOnly();
  const isLive = useSession(({ threads }) => threads.length > 0);
  const [editing, setEditing] = useState<string>();
  const { isStopped, value, error } = useRegisters();
  const rows = useMemo(() => rowsOf(value ?? [], shape), [value, shape]);

  const whyNot = (row: ValueRow) => readOnly ?? (row.text ? undefined : 'Not saved in this frame');
  const edit = (row: ValueRow) => {
    if (row.part?.width === 1) reportFailure(assign(row, row.text === '0' ? '1' : '0'));
    else setEditing(row.key);
  };
  const onMenu = (row: Row, at: Point) => {
    if ('title' in row || !row.text) return;
    const { register, text, part } = row;
    const isScalar = !part && register.size <= 8 && !register.decimal && !hasLanes(register);
    const raw = paddedHex(BigInt(register.value!), register.size);
    showMenu(at, [
      [
        {
          label: part?.width === 1 ? 'Toggle Flag' : 'Edit Value',
          shortcut: 'F2',
          disabledBecause: whyNot(row),
          run: () => edit(row),
        },
        { label: 'Copy Value', shortcut: 'Ctrl+C', run: () => copyText(text) },
        !part && raw !== text && { label: 'Copy as Hex', run: () => copyText(raw) },
        !part && { label: 'Add to Watches', run: () => addWatch(`$${register.name}`) },
        isScalar && { label: 'Show in Memory', run: () => showInMemory(`$${register.name}`) },
      ],
      hasLanes(register) ? laneEntries(register) : [],
    ]);
  };
  const onKey = (row: Row, { key, ctrlKey, metaKey }: KeyboardEvent) => {
    if ('title' in row || !row.text) return false;
    if (key === 'F2' && !whyNot(row)) edit(row);
    else if (key === 'c' && (ctrlKey || metaKey)) reportFailure(copyText(row.text));
    else return false;
    return true;
  };
  const render = (row: Row) => {
    if ('title' in row || row.key !== editing) return <RowView row={row} />;
    const onDone = (text: string | undefined) => {
      setEditing(undefined);
      if (text?.trim() && text !== row.text) reportFailure(assign(row, text.trim()));
    };
    const label = `Value of ${row.key.slice(1)}`;
    return (
      <RowView
        row={row}
        editor={<InlineEditor label={label} initial={row.text ?? ''} onDone={onDone} />}
      />
    );
  };

  if (error || (!isStopped && !(isLive && value))) {
    return (
      <Empty icon="chip">
        {isStopped ? error : "The selected frame's registers appear here when the program stops."}
      </Empty>
    );
  }
  return (
    <>
      <div className="panel-bar">
        <input
          className="input"
          aria-label="Filter registers"
          placeholder="Filter"
          value={shape.filter}
          onChange={(event) => useShape.setState({ filter: event.target.value })}
        />
        {value?.some(hasLanes) && (
          <BarSelect
            label="Vector lanes"
            value={shape.lanes}
            choices={LANE_TYPES}
            onChange={(lanes) => useShape.setState({ lanes, lanesByName: {} })}
          />
        )}
      </div>
      <Tree
        label="Registers"
        className={`registers whole-values ${isStopped ? '' : 'outdated'}`}
        rows={rows}
        render={render}
        onToggle={toggle}
        onPick={(row, by) => by === 'pointer' && 'title' in row && toggle(row)}
        onActivate={(row) => ('title' in row || whyNot(row) ? toggle(row) : edit(row))}
        onMenu={onMenu}
        onKey={onKey}
      />
      {value && rows.length === 0 && <Empty>No register has such a name.</Empty>}
    </>
  );
}
