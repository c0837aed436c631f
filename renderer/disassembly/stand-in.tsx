import './disassembly.css';
import type { ReactNode } from 'react';
import { useSession } from '../store/session';
import { Icon } from '../ui/icon';
import { Empty } from '../ui/messages';
import { onDemand } from '../ui/on-demand';

const Disassembly = onDemand(async () => (await import('./disassembly-panel')).StandInDisassembly);

interface Props {
  icon: string;
  title: string;
  /** Whether what lacks its source is the code that runs now, or first. */
  isCurrent: boolean;
  action?: ReactNode;
  children: ReactNode;
}

/** Says why there is no source and, where gdb can, shows the frame's instructions in its place. */
export function StandIn({ icon, title, isCurrent, action, children }: Props): ReactNode {
  const hasGdb = useSession(({ capabilities }) => capabilities.includes('console'));
  if (!hasGdb || !isCurrent) {
    return (
      <Empty icon={icon} action={action}>
        <strong>{title}</strong>
        <br />
        {children}
      </Empty>
    );
  }
  return (
    <div className="stand-in">
      <div className="stand-in-note" role="note">
        <Icon name={icon} />
        <span>
          <strong>{title}.</strong> {children}
        </span>
        {action}
      </div>
      <Disassembly />
    </div>
  );
}
