import type { ReactNode } from 'react';
import { useSession } from '../store/session';
import { Empty } from '../ui/messages';
import { DisassemblyView } from './disassembly-view';
import { Navigator, panelNavigator } from './navigation';

export function DisassemblyPanel(): ReactNode {
  const hasGdb = useSession(({ capabilities }) => capabilities.includes('console'));
  const reason = useSession(({ noConsole, lostReason }) => noConsole?.reason ?? lostReason);
  if (hasGdb) return <DisassemblyView navigator={panelNavigator} label="Disassembly" />;
  return (
    <Empty icon="file-binary">
      {reason
        ? `Disassembly needs gdb. ${reason}`
        : 'Instructions appear here once gdb has opened the target.'}
    </Empty>
  );
}

const standInNavigator = new Navigator();

/** Takes the place of source that there is not. */
export function StandInDisassembly(): ReactNode {
  return <DisassemblyView navigator={standInNavigator} label="Disassembly of the current frame" />;
}
