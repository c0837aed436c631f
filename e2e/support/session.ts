import { join } from 'node:path';
import type { SessionState } from '../../app/model/session-state';
import { sessionHandlers } from '../../main/session/requests';
import { Session } from '../../main/session/session';
import { projectRoot, scratchFolder } from './compile';

/** A session on real gdb with no window, driven by the window's own requests. */
export async function openSession(program: string, userData = scratchFolder()) {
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
  await session.open({ kind: 'launch', program, gdb: process.env.FAULTLINE_TEST_GDB });
  return { session, store, until, stopAfter, ask: sessionHandlers(session) };
}
