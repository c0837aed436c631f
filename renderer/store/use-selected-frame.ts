import { useShallow } from 'zustand/react/shallow';
import type { FrameRef } from '../../app/model/execution';
import { selectedFrame, useSession } from './session';

export function useSelectedFrame(): FrameRef | null {
  return useSession(useShallow(selectedFrame));
}

/** Changes with each new process, so that nothing is compared with the last run's values. */
export function useProcessKey(): string {
  return useSession(({ inferiors }) => String(inferiors.find(({ pid }) => pid)?.pid));
}
