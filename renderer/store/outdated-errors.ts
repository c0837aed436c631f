import type { RequestName } from '../../app/ipc';
import { dismissError, useMessages } from './messages';
import { act, watchRequests } from './requests';
import { type SessionView, useSession } from './session';

const MOVES: RequestName[] = ['open', 'close', 'recover', 'start', 'resume', 'step', 'runTo'];

const hasMovedOn = (now: SessionView, before: SessionView) =>
  now.stopCount !== before.stopCount ||
  (now.phase !== before.phase && ['running', 'ready', 'idle'].includes(now.phase));

/**
 * An error goes when what failed has been done after all, or when the user has seen it and has
 * then moved the program on. One that comes of that very move stays.
 */
export function dismissOutdatedErrors(): void {
  const failures = new Map<RequestName, string>();
  let seen = { errors: [] as string[], notices: [] as number[] };

  watchRequests((name, payload) => {
    const isConsoleCommand = name === 'terminalInput' && JSON.stringify(payload).includes('\\r');
    if (MOVES.includes(name) || isConsoleCommand) {
      const notices = useSession.getState().notices.filter(({ severity }) => severity === 'error');
      seen = { errors: useMessages.getState().errors, notices: notices.map(({ id }) => id) };
    }
    const earlier = failures.get(name);
    return (error) => {
      if (earlier !== undefined && earlier !== error) dismissError(earlier);
      if (error === undefined) return void failures.delete(name);
      failures.set(name, error);
      seen.errors = seen.errors.filter((other) => other !== error);
    };
  });

  useSession.subscribe((now, before) => {
    if (!hasMovedOn(now, before)) return;
    const { errors, notices } = seen;
    seen = { errors: [], notices: [] };
    errors.forEach(dismissError);
    for (const id of notices) act('dismissNotice', id);
  });
}
