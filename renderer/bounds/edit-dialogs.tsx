import { type ReactNode, useState } from 'react';
import type { Bounds, PointerBounds } from '../../app/model/bounds';
import { request } from '../store/requests';
import { currentStop } from '../store/use-stop';
import { FormDialog } from '../ui/dialog';
import { Check, TextField } from '../ui/fields';

interface Ends {
  lower: string;
  upper: string;
}

const INIT: Ends = { lower: '0', upper: '-1' };

function useEnds(bounds: Bounds | undefined): [Ends, ReactNode] {
  const [unbounded, setUnbounded] = useState(false);
  const [ends, setEnds] = useState<Ends>({
    lower: bounds?.lower ?? '',
    upper: bounds?.upper ?? '',
  });
  const field = (name: keyof Ends, label: string, hint: string) => (
    <TextField
      {...{ label, hint, value: ends[name], disabled: unbounded, autoFocus: name === 'lower' }}
      onChange={(text) => setEnds({ ...ends, [name]: text })}
    />
  );
  const fields = (
    <>
      <div className="columns">
        {field('lower', 'Lower bound', 'An address or a pointer.')}
        {field('upper', 'Upper bound', 'The last byte that is allowed.')}
      </div>
      <Check label="Unbounded (INIT)" value={unbounded} onChange={setUnbounded} />
    </>
  );
  return [unbounded ? INIT : ends, fields];
}

export function RegisterDialog({
  register,
  bounds,
}: {
  register: number;
  bounds: Bounds;
}): ReactNode {
  const [ends, fields] = useEnds(bounds);
  return (
    <FormDialog
      title={`Edit bnd${register}`}
      action="Set"
      onSubmit={() => request('setBoundRegister', { ...currentStop(), register, ...ends })}
    >
      {fields}
    </FormDialog>
  );
}

export function EntryDialog({
  expression,
  found,
}: {
  expression: string;
  found: PointerBounds;
}): ReactNode {
  const [ends, fields] = useEnds(found.stored?.bounds);
  const isEmpty = found.verdict === 'empty-entry';
  const [pointer, setPointer] = useState((!isEmpty && found.stored?.pointer) || found.value);
  const [metadata, setMetadata] = useState(found.stored?.metadata ?? '0x0');
  return (
    <FormDialog
      title="Edit Table Entry"
      action="Set"
      onSubmit={() =>
        request('setBoundEntry', { ...currentStop(), expression, ...ends, pointer, metadata })
      }
    >
      {fields}
      <div className="columns">
        <TextField
          label="Stored pointer"
          hint={`The entry is stale unless this is ${found.value}.`}
          value={pointer}
          onChange={setPointer}
        />
        <TextField label="Metadata" value={metadata} onChange={setMetadata} />
      </div>
    </FormDialog>
  );
}
