import { type ReactNode, useState } from 'react';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { FormDialog } from '../ui/dialog';
import { type Pair, PairsField } from './pairs-field';

export function MappingsDialog(): ReactNode {
  const [pairs, setPairs] = useState(() =>
    useSession.getState().pathMappings.map(({ from, to }): Pair => [from, to]),
  );
  const folder = (path: string) => path.replace(/(?<=.)\/+$/, '');
  const submit = () =>
    request(
      'setPathMappings',
      pairs
        .filter(([from, to]) => from && to)
        .map(([from, to]) => ({ from: folder(from), to: folder(to) })),
    );
  return (
    <FormDialog title="Source Path Mappings" action="Save" wide onSubmit={submit}>
      <p className="muted">
        For a program that was built elsewhere. The first folder that matches is used.
      </p>
      <PairsField
        label="Mappings"
        names={['Folder at build time', 'Folder here']}
        addLabel="Add a mapping"
        pairs={pairs}
        onChange={setPairs}
      />
    </FormDialog>
  );
}
