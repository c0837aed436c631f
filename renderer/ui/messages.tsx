import type { ReactNode } from 'react';
import { Icon } from './icon';

/** Says what would fill an empty panel. */
export function Empty({
  icon,
  children,
  action,
}: {
  icon?: string;
  children: ReactNode;
  action?: ReactNode;
}): ReactNode {
  return (
    <div className="empty">
      {icon && <Icon name={icon} />}
      <p>{children}</p>
      {action}
    </div>
  );
}

export function Problem({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="problem" role="alert">
      <Icon name="error" />
      <span>{children}</span>
    </div>
  );
}
