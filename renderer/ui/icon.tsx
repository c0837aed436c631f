import type { ReactNode } from 'react';

export function Icon({ name, className = '' }: { name: string; className?: string }): ReactNode {
  return <span aria-hidden className={`icon codicon codicon-${name} ${className}`} />;
}

export function Spinner(): ReactNode {
  return <Icon name="loading" className="spinning" />;
}
