import type { SessionState } from '../../app/model/session-state';
import type { StateStore } from '../session/state-store';

/** Waits for a state, or for the session to have closed or lost its engine. */
export function until(store: StateStore, test: (state: SessionState) => boolean): Promise<void> {
  return new Promise((resolve) => {
    const look = () => {
      if (!test(store.state) && !['idle', 'lost'].includes(store.state.phase)) return;
      unsubscribe();
      resolve();
    };
    const unsubscribe = store.subscribe(look);
    look();
  });
}
