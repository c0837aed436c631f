import { create } from 'zustand';
import type { SourceLine } from '../../app/model/execution';
import type { View } from '../../app/model/workspace';
import { act } from './requests';
import { followSession, useSession } from './session';

/** The open files and the layout. The page owns them, and the workspace keeps a copy. */
export const useView = create<View>(() => ({ openFiles: [] }));

followSession((now, before) => {
  if (now.targetSerial !== before.targetSerial) useView.setState(now.view, true);
});

export function updateView(changes: Partial<View>): void {
  useView.setState(changes);
  act('setView', { targetSerial: useSession.getState().targetSerial, view: useView.getState() });
}

/** Where the caret is in the source on show, and the lines selected, if they are several. */
export const useCursor = create<{ at?: SourceLine; lines?: [first: number, last: number] }>(
  () => ({}),
);
