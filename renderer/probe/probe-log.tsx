import './probe.css';
import { type ReactNode, useLayoutEffect, useRef } from 'react';
import { printable } from '../../app/crash-report-text';
import { useSession } from '../store/session';
import { Empty } from '../ui/messages';

/** How near the end counts as being at it, in pixels. */
const NEAR_END = 24;

/** Follows the end, unless the user has scrolled back. */
export function ProbeLog({ className = '' }: { className?: string }): ReactNode {
  const lines = useSession((state) => state.probeLog);
  const view = useRef<HTMLPreElement>(null);
  const follows = useRef(true);
  useLayoutEffect(() => {
    if (follows.current) view.current?.scrollTo({ top: view.current.scrollHeight });
  }, [lines]);
  return (
    <pre
      ref={view}
      role="log"
      aria-label="Server output"
      aria-live="off"
      tabIndex={0}
      className={`probe-log code ${className}`}
      onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
        follows.current = scrollHeight - scrollTop - clientHeight < NEAR_END;
      }}
    >
      {lines.map((line) => printable(line.replaceAll('\t', '  '))).join('\n')}
    </pre>
  );
}

export function ProbeLogPanel(): ReactNode {
  const isEmpty = useSession(
    ({ probeLog, target }) => !probeLog.length || target?.kind !== 'probe',
  );
  if (!isEmpty) return <ProbeLog />;
  return (
    <Empty icon="output">When Faultline starts a probe's server, its output appears here.</Empty>
  );
}
