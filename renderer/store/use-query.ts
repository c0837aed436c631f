import { useEffect, useRef, useState } from 'react';
import { StaleError, messageOf } from '../../app/errors';

export interface Answer<Value> {
  value?: Value;
  error?: string;
  /** False while `value` still answers an earlier question. */
  fresh: boolean;
}

/**
 * Runs `load`, a memoised function, whenever it or `revision` changes. One load runs at a time and only the
 * newest waits, so fast changes build no backlog. With no `load`, the last answer stays.
 */
export function useQuery<Value>(
  load: (() => Promise<Value>) | undefined,
  revision?: unknown,
): Answer<Value> {
  const [answer, setAnswer] = useState<{ value?: Value; error?: string; to?: unknown }>({});
  const running = useRef(Promise.resolve());

  useEffect(() => {
    if (!load) return undefined;
    let wanted = true;
    running.current = running.current.then(async () => {
      if (!wanted) return;
      try {
        const value = await load();
        if (wanted) setAnswer({ value, to: load });
      } catch (error) {
        if (wanted && !(error instanceof StaleError))
          setAnswer({ error: messageOf(error), to: load });
      }
    });
    return () => {
      wanted = false;
    };
  }, [load, revision]);

  return {
    value: answer.value,
    error: answer.error,
    fresh: load !== undefined && answer.to === load,
  };
}
