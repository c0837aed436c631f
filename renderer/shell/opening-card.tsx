import { type ReactNode, useEffect } from 'react';
import { act } from '../store/requests';
import { useSession } from '../store/session';

/** Shown over what is open, which stays as it is if the core is cancelled or unusable. */
export function OpeningCard(): ReactNode {
  const opening = useSession((state) => state.opening);
  const isOpening = !!opening;
  useEffect(() => {
    if (!isOpening) return undefined;
    const cancel = ({ key }: KeyboardEvent) => key === 'Escape' && act('cancel', undefined);
    // The focus stays in what is covered, which may be a terminal.
    window.addEventListener('keydown', cancel, true);
    return () => window.removeEventListener('keydown', cancel, true);
  }, [isOpening]);
  if (!opening) return null;
  const { activity, progress } = opening;
  return (
    <div className="opening-card">
      <div className="floating">
        <span className="inline">
          <span className="clip">{activity}…</span>
          <span className="spacer" />
          {progress !== null && <span className="muted">{Math.floor(progress * 100)}%</span>}
        </span>
        {/* The key makes a new bar, since one that has had a value cannot lose it. */}
        <progress key={activity} aria-label={activity} value={progress ?? undefined} />
        <button className="button" onClick={() => act('cancel', undefined)}>
          Cancel
        </button>
      </div>
    </div>
  );
}
