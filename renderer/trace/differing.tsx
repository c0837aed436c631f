import type { ReactNode } from 'react';
import type { Breakpoint, Definition } from '../../app/model/breakpoints';
import { actionLines, parseActions } from '../../app/trace-actions';
import { listOf } from '../../app/wording';
import { Check } from '../ui/fields';
import { Icon } from '../ui/icon';

const FIELDS: Record<string, (definition: Definition) => unknown> = {
  condition: ({ condition }) => condition,
  'pass count': ({ passCount }) => passCount ?? 0,
  kind: ({ trigger }) => trigger.kind === 'trace' && trigger.fast,
  actions: ({ commands }) => parseActions(commands).flatMap(actionLines).join('\n'),
};

function differences(shown: Breakpoint, others: Breakpoint[]): string[] {
  return Object.entries(FIELDS).flatMap(([name, read]) =>
    others.some(({ definition }) => read(definition) !== read(shown.definition)) ? name : [],
  );
}

/** Those whose settings are not the first one's, which the dialog shows. */
export function differingFrom([shown, ...others]: Breakpoint[]): Breakpoint[] {
  return others.filter((other) => differences(shown!, [other]).length > 0);
}

interface Props {
  shown: Breakpoint;
  others: Breakpoint[];
  replaces: boolean;
  onChange: (replaces: boolean) => void;
}

export function Differing({ shown, others, replaces, onChange }: Props): ReactNode {
  const numbers = listOf(others.map(({ id }) => (id > 0 ? id : 'one that is not set')));
  const [subject, their] =
    others.length > 1
      ? [`Tracepoints ${numbers} differ`, 'their']
      : [`Tracepoint ${numbers} differs`, 'its'];
  return (
    <div className="differing" role="note">
      <Icon name="warning" />
      <span>
        {subject} from the one shown, in {listOf(differences(shown, others))}.
      </span>
      <Check label={`Replace ${their} settings with these`} value={replaces} onChange={onChange} />
    </div>
  );
}
