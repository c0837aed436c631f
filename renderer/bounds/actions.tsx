import { create } from 'zustand';
import { showPanel } from '../shell/layout';
import { request } from '../store/requests';
import { followSession, useSession } from '../store/session';
import type { MenuEntry } from '../ui/context-menu';
import { showDialog } from '../ui/dialog';

/** `hasMpx` is what the panel last found, so that menus need ask for nothing. */
export const useBoundsView = create(() => ({ pointer: '', hasMpx: false }));

followSession((now, before) => {
  if (now.targetSerial !== before.targetSerial)
    useBoundsView.setState({ pointer: '', hasMpx: false });
});

export function showBoundsOf(pointer: string): void {
  useBoundsView.setState({ pointer });
  showPanel('bounds');
}

/** For a pointer's context menu. */
export function boundsEntry(expressionOf: () => Promise<string>): MenuEntry | false {
  const { crashReport } = useSession.getState();
  const hasMpx = useBoundsView.getState().hasMpx || !!crashReport?.threads[0]?.bounds;
  return (
    hasMpx && { label: 'Show MPX Bounds', run: async () => showBoundsOf(await expressionOf()) }
  );
}

export async function openMpxDemo(): Promise<void> {
  await request('openCoreDemo', 'mpx');
  showBoundsOf('cursor');
}

export async function callFunction(): Promise<void> {
  const { CallDialog } = await import('./call-dialog');
  showDialog(<CallDialog />);
}
