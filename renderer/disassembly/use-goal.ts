import { useMemo } from 'react';
import { useStore } from 'zustand';
import { shortAddress } from '../../app/describe-stop';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import type { Navigator } from './navigation';
import type { Goal } from './use-listing';

async function startOfProgram(): Promise<Goal | undefined> {
  const [program] = await request('modules', undefined);
  const address = await request('resolveAddress', 'main').catch(() => program?.entry);
  return address ? { address } : undefined;
}

/** Where the user went, or else the selected frame, or before there is one, `main`. */
export function useGoal(navigator: Navigator): Goal | undefined {
  const visit = useStore(navigator.store, (trail) => trail.visit);
  const pc = useSession(({ selection }) => selection?.frame?.pc);
  const isLive = useSession(({ threads }) => threads.length > 0);
  const revision = useSession((state) => state.moduleRevision);
  const { value: start } = useQuery(isLive ? undefined : startOfProgram, revision);
  const address = visit.address ?? (isLive ? pc && shortAddress(pc) : start?.address);
  return useMemo(() => (address ? { ...visit, address } : undefined), [visit, address]);
}
