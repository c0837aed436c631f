import { type ReactNode, useState } from 'react';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { FormDialog } from '../ui/dialog';
import { TextField } from '../ui/fields';

export function ReturnDialog(): ReactNode {
  const name = useSession(({ selection }) => selection?.frame?.function ?? 'this function');
  const [value, setValue] = useState('');
  return (
    <FormDialog
      title="Return Now"
      action="Return"
      onSubmit={() => request('returnNow', value.trim())}
    >
      <p>
        The rest of <span className="code">{name}</span> is skipped, and no destructor in it runs.
      </p>
      <TextField label="Value" placeholder="None" autoFocus value={value} onChange={setValue} />
    </FormDialog>
  );
}
