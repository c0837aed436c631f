import { type ReactNode, useState } from 'react';
import { ResetCheck } from '../bounds/reset-check';
import { useMpx } from '../bounds/use-mpx';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { currentStop } from '../store/use-stop';
import { FormDialog } from '../ui/dialog';
import { TextField } from '../ui/fields';

export function ReturnDialog(): ReactNode {
  const name = useSession(({ selection }) => selection?.frame?.function ?? 'this function');
  const [value, setValue] = useState('');
  const [reset, setReset] = useState(true);
  const hasMpx = !!useMpx().value;
  const submit = async () => {
    // Asked afresh, as Enter may come before the dialog's own question is answered.
    const resets = reset && (await request('mpxState', currentStop()));
    await request('returnNow', value.trim());
    if (resets) await request('resetBounds', undefined);
  };
  return (
    <FormDialog title="Return Now" action="Return" onSubmit={submit}>
      <p>
        The rest of <span className="code">{name}</span> is skipped, and no destructor in it runs.
      </p>
      <TextField label="Value" placeholder="None" autoFocus value={value} onChange={setValue} />
      {hasMpx && <ResetCheck value={reset} onChange={setReset} />}
    </FormDialog>
  );
}
