import { type ReactNode, useState } from 'react';
import { UserError } from '../../app/errors';
import { request } from '../store/requests';
import { currentStop } from '../store/use-stop';
import { FormDialog } from '../ui/dialog';
import { TextField } from '../ui/fields';
import { ResetCheck } from './reset-check';
import { useMpx } from './use-mpx';

export function CallDialog(): ReactNode {
  const [expression, setExpression] = useState('');
  const [reset, setReset] = useState(true);
  const hasMpx = !!useMpx().value;
  const submit = () => {
    if (!expression.trim()) throw new UserError('Write a call, as in parse(text, 3).');
    const bounds = reset ? 'reset' : 'keep';
    return request('callFunction', { ...currentStop(), expression: expression.trim(), bounds });
  };
  return (
    <FormDialog title="Call a Function" action="Call" onSubmit={submit}>
      <TextField
        label="Call"
        placeholder="parse(text, 3)"
        hint="It runs once, in the selected thread, and the program stays where it is."
        autoFocus
        value={expression}
        onChange={setExpression}
      />
      {hasMpx && <ResetCheck value={reset} onChange={setReset} />}
    </FormDialog>
  );
}
