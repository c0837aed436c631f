import { type ReactNode, useState } from 'react';
import type { Breakpoint } from '../../app/model/breakpoints';
import { countOf } from '../../app/wording';
import { request } from '../store/requests';
import { FormDialog } from '../ui/dialog';
import { LinesField } from '../ui/fields';
import { linesOf } from './options';

export function CommandsDialog({ breakpoints }: { breakpoints: Breakpoint[] }): ReactNode {
  const lists = new Set(breakpoints.map(({ definition }) => definition.commands.join('\n')));
  const [text, setText] = useState(lists.size === 1 ? [...lists][0]! : '');
  const submit = () =>
    request('changeBreakpoints', {
      ids: breakpoints.map(({ id }) => id),
      changes: { commands: linesOf(text) },
    });
  return (
    <FormDialog title="Set Commands" action="Save" onSubmit={submit}>
      <LinesField
        label="Commands"
        hint={`These replace the commands of ${countOf(breakpoints.length, 'breakpoint')}. End with "continue" to go on without stopping.`}
        autoFocus
        value={text}
        onChange={setText}
      />
    </FormDialog>
  );
}
