import { type KeyboardEvent, type ReactNode, useMemo } from 'react';
import type { Variable } from '../../app/model/variables';
import { ask } from '../store/answers';
import { useSession } from '../store/session';
import { useProcessKey, useSelectedFrame } from '../store/use-selected-frame';
import { Empty } from '../ui/messages';
import { type ValueSource, ValueTree } from './value-tree';
import { addWatch, replaceWatch } from './watches';

function unevaluated(name: string): Variable {
  return {
    ref: 0,
    name,
    type: '',
    value: 'not stopped',
    expandable: false,
    editable: false,
    problem: 'unreadable',
  };
}

function onKeyDown({ key, currentTarget }: KeyboardEvent<HTMLInputElement>): void {
  if (key !== 'Enter') return;
  addWatch(currentTarget.value);
  currentTarget.value = '';
}

export function WatchesPanel(): ReactNode {
  const frame = useSelectedFrame();
  const scope = useProcessKey();
  const generation = useSession((state) => state.generation);
  const watches = useSession((state) => state.watches);

  const source = useMemo((): ValueSource => {
    const evaluate = (expression: string) =>
      frame
        ? ask('evaluate', { generation, frame, expression, allowCalls: true })
        : Promise.resolve(unevaluated(expression));
    // In order, since one may change what the next one reads.
    const load = async () => {
      const values: Variable[] = [];
      for (const expression of watches) values.push(await evaluate(expression));
      return values;
    };
    return { generation, scope, load };
  }, [frame, generation, scope, watches]);

  return (
    <>
      <ValueTree
        label="Watches"
        source={source}
        onReplaceRoot={replaceWatch}
        whenEmpty={<Empty>Watches are evaluated at every stop.</Empty>}
      />
      <div className="add-watch">
        <input
          className="input code"
          aria-label="Add a watch"
          placeholder="Add an expression"
          onKeyDown={onKeyDown}
        />
      </div>
    </>
  );
}
