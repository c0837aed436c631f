import { useMemo } from 'react';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import { selectedFrame, useSession } from './session';
import { useSelectedFrame } from './use-selected-frame';

/** Names the state of the program that a request is about. */
export interface At {
  generation: number;
  frame: FrameRef;
}

/** Memoised, and absent unless the program is stopped. */
export function useStop(): At | undefined {
  const frame = useSelectedFrame();
  const generation = useSession((state) => state.generation);
  return useMemo(() => (frame ? { generation, frame } : undefined), [frame, generation]);
}

export function currentStop(): At {
  const state = useSession.getState();
  const frame = selectedFrame(state);
  if (!frame) throw new UserError('The program is not stopped. Stop it first.');
  return { generation: state.generation, frame };
}

/** Why registers and memory cannot be changed now, if they cannot. */
export function useWhyReadOnly(): string | undefined {
  return useSession(({ capabilities, phase }) => {
    if (!capabilities.includes('writing')) return 'Read-only here';
    return phase === 'stopped' ? undefined : 'The program is not stopped';
  });
}
