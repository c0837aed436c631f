import { type ReactNode, useMemo } from 'react';
import { ask } from '../store/answers';
import { useSession } from '../store/session';
import { useProcessKey, useSelectedFrame } from '../store/use-selected-frame';
import { Empty } from '../ui/messages';
import { type ValueSource, ValueTree } from './value-tree';

function WatchpointValues(): ReactNode {
  const reason = useSession(({ stop, phase }) => (phase === 'stopped' ? stop?.reason : undefined));
  if (reason?.kind !== 'watchpoint') return null;
  const facts = [
    ['Watched', reason.expression],
    ...(reason.old === undefined
      ? [['Value', reason.value]]
      : [
          ['Old', reason.old],
          ['New', reason.value],
        ]),
  ];
  return (
    <dl className="stop-values" aria-label="Watchpoint values">
      {facts.flatMap(([term, text]) => [
        <dt key={term} className="caption">
          {term}
        </dt>,
        <dd key={`${term} text`} className="code">
          {text}
        </dd>,
      ])}
    </dl>
  );
}

export function VariablesPanel(): ReactNode {
  const frame = useSelectedFrame();
  const process = useProcessKey();
  const generation = useSession((state) => state.generation);
  const isLive = useSession(({ threads }) => threads.length > 0);
  const name = useSession(({ selection }) => selection?.frame?.function);
  const hasSource = useSession(({ selection }) => !!selection?.frame?.file);
  const returned = useSession(({ stop, selection }) =>
    stop?.reason.kind === 'returned' &&
    stop.threadId === selection?.threadId &&
    selection?.frame?.level === 0
      ? stop.reason.expression
      : undefined,
  );

  const source = useMemo((): ValueSource | undefined => {
    if (!frame)
      return isLive ? undefined : { generation, scope: '', load: () => Promise.resolve([]) };
    const load = async () => {
      const locals = await ask('locals', { generation, frame });
      const ordered = [
        ...locals.filter(({ argument }) => argument),
        ...locals.filter(({ argument }) => !argument),
      ];
      if (!returned) return ordered;
      const value = await ask('evaluate', {
        generation,
        frame,
        expression: returned,
        allowCalls: false,
      });
      return [{ ...value, name: 'Returned value', editable: false }, ...ordered];
    };
    return { generation, load, scope: `${process} ${frame.threadId} ${name}` };
  }, [frame, generation, isLive, name, process, returned]);

  const inFrame = hasSource
    ? 'This function has no variables here.'
    : 'This frame has no debug information, so its variables are unknown.';
  return (
    <>
      <WatchpointValues />
      <ValueTree
        label="Variables"
        source={source}
        whenEmpty={
          <Empty icon="symbol-variable">
            {frame ? inFrame : 'Arguments and locals appear here when the program stops.'}
          </Empty>
        }
      />
    </>
  );
}
