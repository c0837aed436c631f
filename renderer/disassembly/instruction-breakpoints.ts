import { breakAt } from '../../app/breakpoint-rules';
import { shortAddress } from '../../app/describe-stop';
import type { Breakpoint } from '../../app/model/breakpoints';
import { request } from '../store/requests';
import { useSession } from '../store/session';

export function breakpointsByAddress(breakpoints: Breakpoint[]): Map<string, Breakpoint[]> {
  const byAddress = new Map<string, Breakpoint[]>();
  for (const breakpoint of breakpoints) {
    for (const { address } of breakpoint.locations) {
      const key = shortAddress(address ?? '');
      byAddress.set(key, [...(byAddress.get(key) ?? []), breakpoint]);
    }
  }
  return byAddress;
}

export function breakpointsAt(address: string): Breakpoint[] {
  return breakpointsByAddress(useSession.getState().breakpoints).get(address) ?? [];
}

export async function toggleBreakpointAt(address: string): Promise<void> {
  const ids = breakpointsAt(address).map(({ id }) => id);
  if (ids.length > 0) await request('removeBreakpoints', ids);
  else await request('addBreakpoint', breakAt(await request('placeOfInstruction', address)));
}
