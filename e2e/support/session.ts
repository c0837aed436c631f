import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { SessionState } from '../../app/model/session-state';
import type { Target } from '../../app/model/target';
import { sessionHandlers } from '../../main/session/requests';
import { Session } from '../../main/session/session';
import { projectRoot, scratchFolder } from './compile';

/** A session on real gdb with no window, driven by the window's own requests. */
export async function openSession(target: string | Target, userData = scratchFolder()) {
  const session = new Session({ userData, assets: join(projectRoot, 'assets') });
  const { store } = session;
  const until = (test: (state: SessionState) => boolean) =>
    new Promise<SessionState>((resolve) => {
      if (test(store.state)) return resolve(store.state);
      const unsubscribe = store.subscribe(
        () => test(store.state) && (unsubscribe(), resolve(store.state)),
      );
    });
  /** Does something, and waits for the stop or exit that it leads to. */
  const stopAfter = async (action: () => unknown) => {
    const before = store.state.stopCount;
    await action();
    return until(({ stopCount, phase }) => stopCount > before && phase !== 'running');
  };
  await session.open({
    ...(typeof target === 'string' ? { kind: 'launch', program: target } : target),
    gdb: process.env.FAULTLINE_TEST_GDB,
  });
  return { session, store, until, stopAfter, ask: sessionHandlers(session) };
}

/** Types at a session's gdb console. */
export function consoleOf({ session }: { session: Session }) {
  let screen = '';
  let serial = 0;
  const waiting = new Set<() => void>();
  const missed = session.terminals.console.view((data) => {
    screen += Buffer.from(data).toString();
    session.terminals.console.shown(data.length);
    for (const look of waiting) look();
  });
  screen = Buffer.from(missed).toString();
  const text = () => stripVTControlCharacters(screen).replaceAll('\r', '');
  /** Waits until the console shows that, and returns all that it has shown since the last time. */
  const shows = (wanted: string) =>
    new Promise<string>((resolve) => {
      const look = () => {
        if (!text().includes(wanted)) return;
        waiting.delete(look);
        resolve(text());
        screen = '';
      };
      waiting.add(look);
      look();
    });
  /** Types a line, and waits until gdb has run it. */
  const type = (line: string) => {
    session.terminalInput('console', `${line}\recho done\\040${++serial}\\n\r`);
    return shows(`done ${serial}\n`);
  };
  return { type, shows };
}
