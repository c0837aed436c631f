import { showPanel } from '../shell/layout';
import { act } from '../store/requests';
import { useSession } from '../store/session';

export function addWatch(expression: string): void {
  if (!expression.trim()) return;
  act('setWatches', [...useSession.getState().watches, expression.trim()]);
  showPanel('watches', { focus: false });
}

/** An empty replacement removes it. */
export function replaceWatch(expression: string, replacement: string): void {
  const { watches } = useSession.getState();
  act(
    'setWatches',
    watches.map((watch) => (watch === expression ? replacement : watch)).filter(Boolean),
  );
}
