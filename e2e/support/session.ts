import { join } from 'node:path';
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
