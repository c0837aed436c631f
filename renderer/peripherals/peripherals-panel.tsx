import './peripherals.css';
import { type ReactNode, useEffect, useMemo } from 'react';
import { CommandButton } from '../commands/command-button';
import { runCommand } from '../commands/run';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { Spinner } from '../ui/icon';
import { Empty } from '../ui/messages';
import { DeviceTree } from './device-tree';
import { lookAtSvdAgain, useSvdRevision } from './svd';

export function PeripheralsPanel(): ReactNode {
  const svd = useSession(({ settings, firmware }) => (firmware ? settings?.svd : undefined));
  const { value, error, fresh } = useQuery(
    useMemo(() => (svd ? () => request('deviceOutline', svd) : undefined), [svd]),
    useSvdRevision(),
  );
  // The user may be back from editing the file.
  useEffect(() => {
    addEventListener('focus', lookAtSvdAgain);
    return () => removeEventListener('focus', lookAtSvdAgain);
  }, []);
  if (svd && fresh && value) return <DeviceTree key={value.version} svd={svd} device={value} />;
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
