import { type ReactNode, useState } from 'react';
import { shortAddress } from '../../app/describe-stop';
import { UserError } from '../../app/errors';
import { DEFAULT_REACH, type Label, labelNameSchema } from '../../app/model/labels';
import { request } from '../store/requests';
import { FormDialog } from '../ui/dialog';
import { TextField } from '../ui/fields';

export function LabelDialog({
  address,
  editing,
}: {
  address?: string;
  editing?: Label;
}): ReactNode {
  const initial = address ? shortAddress(address) : '';
  const [name, setName] = useState(editing?.name ?? '');
  const [place, setPlace] = useState(initial);
  const [size, setSize] = useState(String(editing?.size ?? ''));

  const submit = async () => {
    const named = labelNameSchema.safeParse(name.trim().replace(/^\$/, ''));
    if (!named.success) throw new UserError(named.error.issues[0]?.message);
    const bytes = size.trim() ? Number(size) : undefined;
    if (bytes !== undefined && !(Number.isSafeInteger(bytes) && bytes > 0))
      throw new UserError('The size is a number of bytes, such as 64 or 0x40. Or leave it empty.');
    // A label whose library is not loaded can still be renamed.
    const staysPut = editing && !place.trim() && !editing.address;
    const at = staysPut ? undefined : await request('resolveAddress', place);
    await request('setLabel', {
      name: named.data,
      address: at,
      size: bytes ?? (at ? (await request('addressFacts', at)).remaining : undefined),
      replaces: editing?.name,
    });
  };

  return (
    <FormDialog title={editing ? 'Edit Label' : 'Label an Address'} action="Save" onSubmit={submit}>
      <TextField
        label="Name"
        hint={`At the console it is $${name.trim().replace(/^\$/, '') || 'name'}.`}
        value={name}
        onChange={setName}
        autoFocus
      />
      <div className="columns">
        <TextField
          label="Address"
          hint="In the program or a library, the label moves with it."
          placeholder="0x401136, main+16, &buffer"
          value={place}
          onChange={setPlace}
        />
        <TextField
          label="Size in bytes"
          hint={`If empty, the rest of the function or variable, or else ${DEFAULT_REACH.toLocaleString('en')}.`}
          value={size}
          onChange={setSize}
        />
      </div>
    </FormDialog>
  );
}
