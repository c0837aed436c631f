import { useMemo } from 'react';
import { request } from '../store/requests';
import { useQuery } from '../store/use-query';
import { useStop } from '../store/use-stop';
import { useBoundsView } from './actions';

/** The value is null for a target without MPX. */
export function useMpx() {
  const at = useStop();
  return useQuery(
    useMemo(
      () =>
        at &&
        (async () => {
          const state = await request('mpxState', at);
          useBoundsView.setState({ hasMpx: state !== null });
          return state;
        }),
      [at],
    ),
  );
}
