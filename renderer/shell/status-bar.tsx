import type { ReactNode } from 'react';
import { describeFrame, describeStop } from '../../app/describe-stop';
import { countOf } from '../../app/wording';
import { runCommand } from '../commands/run';
import { useMessages } from '../store/messages';
import { act } from '../store/requests';
import { type SessionView, useSession } from '../store/session';
import { LanguageStatus } from '../symbols/language-status';
import { Spinner } from '../ui/icon';

function statusOf({ phase, stop, traceFrame, selection, target }: SessionView): string {
  if (traceFrame !== null && selection?.frame)
    return `Showing trace frame ${traceFrame} · ${describeFrame(selection.frame)}`;
  switch (phase) {
    case 'idle':
      return 'No program is open';
    case 'loading':
      return 'Opening';
    case 'ready':
      return target?.kind === 'trace'
        ? 'The trace is open. Running its program needs gdb'
        : 'Ready. Press F5 to run';
    case 'running':
      return 'Running';
    case 'lost':
      return 'gdb is not running';
    default:
      return stop ? describeStop(stop) : 'Stopped';
  }
}

function toneOf({ phase, stop }: SessionView): string {
  const reason = stop?.reason;
  const failed =
    reason?.kind === 'signal' ||
    reason?.kind === 'fault' ||
    (reason?.kind === 'core' && reason.crashed) ||
    (reason?.kind === 'exit' && !!(reason.code ?? reason.signal));
  return phase === 'lost' || (failed && phase !== 'running') ? 'failed' : phase;
}

function modesOf({ settings, threads, traceFrame }: SessionView): string {
  const locking =
    settings &&
    { off: '', step: 'Only one thread steps', on: 'Only one thread runs' }[
      settings.schedulerLocking
    ];
  return [
    locking,
    settings?.nonStop && 'Non-stop',
    threads.length > 0 && traceFrame === null && countOf(threads.length, 'thread'),
  ]
    .filter(Boolean)
    .join(' · ');
}

export function StatusBar(): ReactNode {
  const status = useSession(statusOf);
  const isInTrace = useSession(({ traceFrame }) => traceFrame !== null);
  const tone = useSession(toneOf);
  const modes = useSession(modesOf);
  const engine = useSession((state) => state.engine);
  const busy = useSession(({ busy, phase }) => (phase === 'loading' ? null : busy));
  const hint = useMessages((state) => state.hint);
  return (
    <footer className="status-bar">
      <span className={`phase-dot ${tone}`} />
      <span role="status" aria-label="Status" className="clip" title={status}>
        {status}
      </span>
      {isInTrace && (
        <button className="link" onClick={() => runCommand('leaveTraceFrame')}>
          Back to the program
        </button>
      )}
      <span className="spacer" />
      {hint && <span className="hint clip">{hint}</span>}
      {busy && (
        <span className="inline">
          <Spinner />
          {busy}…
          <button className="link" onClick={() => act('cancel', undefined)}>
            Cancel
          </button>
        </span>
      )}
      <span className="muted">{modes}</span>
      <LanguageStatus />
      <span className="muted">{engine}</span>
    </footer>
  );
}
