import { type MouseEvent, type ReactNode, useCallback } from 'react';
import { nextAvailable } from '../../app/model/symbols';
import type { Variable } from '../../app/model/variables';
import { whyNot } from '../commands/run';
import { act } from '../store/requests';
import { useQuery } from '../store/use-query';
import type { MenuEntry } from '../ui/context-menu';
import { showDialog } from '../ui/dialog';
import { isPlainName, locationsOf } from './locations';

async function showWhere(variable: Variable): Promise<void> {
  const { WhereDialog } = await import('./where-dialog');
  showDialog(<WhereDialog variable={variable} />);
}

export function whereEntry(variable: Variable): MenuEntry | false {
  return (
    isPlainName(variable.name) && {
      label: 'Where Is This Variable?',
      run: () => showWhere(variable),
    }
  );
}

/** Follows `<optimized out>`, and says whether the value can be had somewhere else. */
export function Elsewhere({ variable }: { variable: Variable }): ReactNode {
  const { value: locations, fresh } = useQuery(
    useCallback(() => locationsOf(variable), [variable]),
  );
  if (!locations) return null;
  const next = nextAvailable(locations);
  const link = (text: string, title: string, run: () => unknown) => (
    <span
      className="link"
      title={title}
      onClick={(event: MouseEvent) => (event.stopPropagation(), fresh && run())}
    >
      {text}
    </span>
  );
  const place = next && (next.range.line ? `line ${next.range.line}` : next.range.start);
  const explain = () => showWhere(variable);
  if (!next)
    return (
      <span className="elsewhere clip">
        {link('everywhere', 'It has a value nowhere else in the function', explain)}
      </span>
    );
  return (
    <span className="elsewhere clip">
      {next.isAhead && !whyNot('stepOver')
        ? link(`run to ${place}`, `It has a value at ${place}. Run there`, () =>
            act('runToAddress', next.range.start),
          )
        : link(`known at ${place}`, 'Show where it has a value', explain)}
    </span>
  );
}
