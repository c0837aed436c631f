import { type ReactNode, useMemo } from 'react';
import type { SymbolEntry } from '../../app/model/symbols';
import { ask } from '../store/answers';
import { request } from '../store/requests';
import { selectedFrame, useSession } from '../store/session';
import { useStop } from '../store/use-stop';
import { Empty } from '../ui/messages';
import { ValueTree } from '../variables/value-tree';

/** The plainest name that means this variable in the selected frame, where another may hide it. */
export async function expressionFor({
  name,
  address,
  type,
  size = 1,
  expressions = [],
}: SymbolEntry): Promise<string> {
  const state = useSession.getState();
  const frame = selectedFrame(state);
  const asBytes = `*(unsigned char (*)[${size}]) ${address}`;
  if (!frame || !address) return expressions[0] ?? (address ? asBytes : name);
  const { generation } = state;
  const pointer = type?.includes('[') ? type.replace('[', '(*)[') : `${type} *`;
  for (const expression of [...expressions, ...(type ? [`*(${pointer}) ${address}`] : [])]) {
    const found = await request('evaluate', {
      generation,
      frame,
      expression: `&${expression}`,
      allowCalls: false,
    });
    const at = /0x[\da-f]+/.exec(found.value)?.[0];
    if (!found.problem && at && BigInt(at) === BigInt(address)) return expression;
  }
  return asBytes;
}

export function VariableDetails({ entry }: { entry: SymbolEntry }): ReactNode {
  const stop = useStop();
  const source = useMemo(() => {
    if (!stop) return undefined;
    const load = async () => {
      const expression = await expressionFor(entry);
      const variable = await ask('evaluate', { ...stop, expression, allowCalls: false });
      return [{ ...variable, name: '(value)' }];
    };
    return { generation: stop.generation, scope: entry.name, load };
  }, [entry, stop]);
  return (
    <>
      <p className="details-summary clip" title={entry.type}>
        <span className="code">{entry.type ?? 'No debug information'}</span>
        {entry.address && (
          <span className="muted">
            {' '}
            at <span className="code">{entry.address}</span>
          </span>
        )}
      </p>
      <ValueTree
        label={`Value of ${entry.name}`}
        source={source}
        expanded={['/(value)']}
        whenEmpty={<Empty>Its value appears here when the program stops.</Empty>}
      />
    </>
  );
}
