import './peripherals.css';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import type { DeviceOutline, PeripheralRegister } from '../../app/model/peripherals';
import { CommandButton } from '../commands/command-button';
import { runCommand } from '../commands/run';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { copyText } from '../ui/clipboard';
import { type Point, showMenu } from '../ui/context-menu';
import { Spinner } from '../ui/icon';
import { Empty } from '../ui/messages';
import { Tree } from '../ui/tree';
import { type PeripheralRow, peripheralRows, registerKey } from './peripheral-rows';
import { PeripheralRowView, valueText } from './row-view';
import { useValues } from './use-values';

const NO_REGISTERS = new Map<number, PeripheralRegister[]>();

function DeviceTree({ svd, device }: { svd: string; device: DeviceOutline }): ReactNode {
  const [filter, setFilter] = useState('');
  const [open, setOpen] = useState<Record<string, boolean>>({});
  const [registers, setRegisters] = useState(NO_REGISTERS);
  const [[first, last], setVisible] = useState([0, 0]);
  const rows = useMemo(
    () => peripheralRows(device, registers, open, filter),
    [device, registers, open, filter],
  );
  const { values, readNow } = useValues(svd, rows.slice(first, last + 1));
  const valueOf = (row: PeripheralRow) =>
    row.kind === 'peripheral' ? undefined : values.get(registerKey(row));
  const readerOf = (row: PeripheralRow) =>
    row.kind === 'peripheral' || row.register.writeOnly || !readNow
      ? undefined
      : () => readNow(row);

  const toggle = async ({ key, expanded, peripheral }: PeripheralRow) => {
    if (expanded === undefined) return;
    setOpen({ ...open, [key]: !expanded });
    if (registers.has(peripheral)) return;
    const own = await request('peripheralRegisters', { svd, peripheral });
    setRegisters((before) => new Map(before).set(peripheral, own));
  };
  const onMenu = (row: PeripheralRow, at: Point) => {
    const { address } = row.kind === 'peripheral' ? row.about : row.register;
    const [text, read] = [valueText(row, valueOf(row)), readerOf(row)];
    showMenu(at, [
      [!!read && { label: 'Read Now', shortcut: 'Space', run: read }],
      [
        !!text && { label: 'Copy Value', run: () => copyText(text) },
        { label: 'Copy Address', run: () => copyText(address) },
      ],
    ]);
  };

  return (
    <>
      <div className="panel-bar">
        <input
          className="input"
          aria-label="Filter peripherals"
          placeholder={`Filter ${device.name}`}
          title="Part of a peripheral's name, and after a dot part of a register's"
          value={filter}
          onChange={(event) => setFilter(event.target.value)}
        />
        {device.warnings.length > 0 && (
          <span className="badge warning" title={device.warnings.join('\n')}>
            incomplete
          </span>
        )}
      </div>
      <Tree
        label="Peripherals"
        className={`whole-values ${readNow ? '' : 'outdated'}`}
        rows={rows}
        render={(row) => (
          <PeripheralRowView row={row} value={valueOf(row)} onRead={readerOf(row)} />
        )}
        onToggle={(row) => reportFailure(toggle(row))}
        onPick={(row, by) => by === 'pointer' && reportFailure(toggle(row))}
        onKey={(row, { key }) => key === ' ' && (readerOf(row)?.(), true)}
        onMenu={onMenu}
        onVisible={useCallback((from: number, to: number) => setVisible([from, to]), [])}
      />
      {rows.length === 0 && <Empty>No peripheral has that in its name.</Empty>}
    </>
  );
}

export function PeripheralsPanel(): ReactNode {
  const svd = useSession(({ settings, firmware }) => (firmware ? settings?.svd : undefined));
  const { value, error, fresh } = useQuery(
    useMemo(() => (svd ? () => request('deviceOutline', svd) : undefined), [svd]),
  );
  if (svd && fresh && value) return <DeviceTree key={svd} svd={svd} device={value} />;
  if (svd && !fresh) {
    return (
      <div className="empty">
        <Spinner />
      </div>
    );
  }
  const load = (
    <button className="button" onClick={() => runCommand('loadSvd')}>
      Load SVD File…
    </button>
  );
  return (
    <Empty icon="circuit-board" action={load}>
      {error ?? "With your device's SVD file, its registers and their fields appear here."}
    </Empty>
  );
}

export function PeripheralActions(): ReactNode {
  return <CommandButton command="loadSvd" />;
}
