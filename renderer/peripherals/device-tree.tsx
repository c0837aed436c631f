import { type KeyboardEvent, type ReactNode, useCallback, useMemo, useRef, useState } from 'react';
import type { DeviceOutline } from '../../app/model/peripherals';
import { countOf } from '../../app/wording';
import { reportFailure } from '../store/requests';
import { copyText } from '../ui/clipboard';
import { type Point, below, showMenu } from '../ui/context-menu';
import { Icon } from '../ui/icon';
import { IconButton } from '../ui/icon-button';
import { Empty } from '../ui/messages';
import { Tree } from '../ui/tree';
import type { PeripheralRow, ValueRow } from './peripheral-rows';
import { PeripheralHeading, ValueRowView, valueText } from './row-view';
import { toggle, useRows, useShape } from './use-rows';
import { useValues } from './use-values';
import { type Remark, useWriting } from './use-writing';

const MOST_CHOICES_IN_A_ROW_MENU = 8;
const ICONS = { taken: 'check', unchecked: 'info', 'not-taken': 'warning', refused: 'error' };

function RemarkView({ remark, onDismiss }: { remark: Remark; onDismiss: () => void }): ReactNode {
  const { verdict, text } = remark;
  const isTrouble = verdict === 'not-taken' || verdict === 'refused';
  return (
    <div className={`write-remark ${verdict}`} role={isTrouble ? 'alert' : 'status'}>
      <Icon name={ICONS[verdict]} />
      <span>{text}</span>
      <IconButton icon="close" label="Dismiss" onPress={onDismiss} />
    </div>
  );
}

function FilterBar({ device: { name, warnings } }: { device: DeviceOutline }): ReactNode {
  const filter = useShape((shape) => shape.filter);
  const [showsWarnings, setShowsWarnings] = useState(false);
  return (
    <>
      <div className="panel-bar">
        <input
          className="input"
          aria-label="Filter peripherals"
          placeholder={`Filter ${name}`}
          title="Part of a peripheral's name, and after a dot part of a register's"
          value={filter}
          onChange={(event) => useShape.setState({ filter: event.target.value })}
        />
        {warnings.length > 0 && (
          <button
            className="link badge warning"
            title={`Left out of the SVD file, or not understood:\n${warnings.slice(0, 5).join('\n')}`}
            aria-expanded={showsWarnings}
            onClick={() => setShowsWarnings(!showsWarnings)}
          >
            incomplete
          </button>
        )}
      </div>
      {showsWarnings && (
        <ul className="svd-warnings" aria-label={countOf(warnings.length, 'problem')} tabIndex={0}>
          {warnings.map((warning) => (
            <li key={warning}>{warning}</li>
          ))}
        </ul>
      )}
    </>
  );
}

/** For one version of one file. */
export function DeviceTree({ svd, device }: { svd: string; device: DeviceOutline }): ReactNode {
  const { version } = device;
  const file = useMemo(() => ({ svd, version }), [svd, version]);
  const frame = useRef<HTMLDivElement>(null);
  const [[first, last], setVisible] = useState([0, 0]);
  const rows = useRows(file, device);
  const reading = useValues(file, rows.slice(first, last + 1));
  const { valueOf, readNow } = reading;
  const { edit, editorOf, choicesFor, canWrite, remark, dismiss } = useWriting(file, reading);
  const readerOf = (row: ValueRow) =>
    readNow && !row.register.writeOnly ? () => readNow(row) : undefined;

  const onActivate = (row: PeripheralRow) => {
    if (row.kind === 'peripheral') return;
    const drawn = frame.current!.querySelector('.active .peripheral-gap');
    edit(row, below(drawn ?? frame.current!));
  };
  const onMenu = (row: PeripheralRow, at: Point) => {
    const { address } = row.kind === 'peripheral' ? row.about : row.register;
    const copyAddress = { label: 'Copy Address', run: () => copyText(address) };
    if (row.kind === 'peripheral') return showMenu(at, [[copyAddress]]);
    const [text, read, choices] = [valueText(row, valueOf(row)), readerOf(row), choicesFor(row)];
    const isShort = choices.length <= MOST_CHOICES_IN_A_ROW_MENU;
    showMenu(at, [
      isShort ? choices : [{ label: 'Choose Value…', shortcut: 'Enter', run: () => edit(row, at) }],
      [
        {
          label: 'Edit Value',
          shortcut: 'F2',
          disabledBecause: (row.field ?? row.register).readOnly ? 'Read-only' : undefined,
          run: () => edit(row),
        },
        !!read && { label: 'Read Now', shortcut: 'Space', run: read },
      ],
      [
        !!text && { label: 'Copy Value', shortcut: 'Ctrl+C', run: () => copyText(text) },
        copyAddress,
      ],
    ]);
  };
  const onKey = (row: PeripheralRow, { key, ctrlKey, metaKey }: KeyboardEvent) => {
    if (row.kind === 'peripheral') return key === ' ';
    const text = valueText(row, valueOf(row));
    if (key === ' ') readerOf(row)?.();
    else if (key === 'F2') edit(row);
    else if (key === 'c' && (ctrlKey || metaKey) && text) reportFailure(copyText(text));
    else return false;
    return true;
  };
  const render = (row: PeripheralRow) =>
    row.kind === 'peripheral' ? (
      <PeripheralHeading about={row.about} />
    ) : (
      <ValueRowView
        row={row}
        value={valueOf(row)}
        onRead={readerOf(row)}
        onEdit={canWrite(row) ? (at) => edit(row, at) : undefined}
        editor={editorOf(row)}
      />
    );

  return (
    <div ref={frame} className="peripherals">
      <FilterBar device={device} />
      <Tree
        label="Peripherals"
        className={`whole-values ${readNow ? '' : 'outdated'}`}
        rows={rows}
        render={render}
        onToggle={toggle}
        onPick={(row, by) => by === 'pointer' && toggle(row)}
        onActivate={onActivate}
        onKey={onKey}
        onMenu={onMenu}
        onVisible={useCallback((from: number, to: number) => setVisible([from, to]), [])}
      />
      {rows.length === 0 && <Empty>No peripheral has that in its name.</Empty>}
      {remark && <RemarkView remark={remark} onDismiss={dismiss} />}
    </div>
  );
}
