import { create } from 'zustand';
import type { Breakpoint } from '../../app/model/breakpoints';
import type { FrameRef } from '../../app/model/execution';
import {
  INITIAL_STATE,
  type Patch,
  type SessionState,
  type Snapshot,
  patchBreakpoints,
} from '../../app/model/session-state';

export type SessionView = SessionState & { breakpoints: Breakpoint[] };

/** The page's copy of the session's state. Only patches change it. */
export const useSession = create<SessionView>(() => ({ ...INITIAL_STATE, breakpoints: [] }));

/** For a module's whole life. It may load after the first state has come, so it hears that too. */
export function followSession(listener: (now: SessionView, before: SessionView) => void): void {
  listener(useSession.getState(), useSession.getInitialState());
  useSession.subscribe(listener);
}

export function applySnapshot({ state, breakpoints }: Snapshot): void {
  useSession.setState({ ...state, breakpoints });
}

export function applyPatch(patch: Patch): void {
  useSession.setState(({ breakpoints }) => ({
    ...patch.state,
    breakpoints: patchBreakpoints(breakpoints, patch),
  }));
}

export function selectedFrame({ selection }: SessionState): FrameRef | null {
  return selection?.frame ? { threadId: selection.threadId, level: selection.frame.level } : null;
}
