import './launch.css';
import { type ReactNode, useMemo, useState } from 'react';
import { UserError } from '../../app/errors';
import type { ProcessEntry } from '../../app/model/target';
import { act, request } from '../store/requests';
import { useQuery } from '../store/use-query';
import { FormDialog } from '../ui/dialog';
import { Check, TextField } from '../ui/fields';
import { Empty } from '../ui/messages';
import { useOptions } from '../ui/options';

const MAX_SHOWN = 300;

function renderProcess({ pid, name, user, commandLine }: ProcessEntry): ReactNode {
  return (
    <>
      <span className="pid code muted">{pid}</span>{' '}
      <span className="process-name clip">{name}</span>{' '}
      <span className="user clip muted">{user}</span>{' '}
      <span className="clip code muted">{commandLine}</span>
    </>
  );
}

export function AttachDialog(): ReactNode {
  const [filter, setFilter] = useState('');
  const [waits, setWaits] = useState(false);
  const {
    value: matches = [],
    error,
    fresh,
  } = useQuery(
    useMemo(
      () => async () => {
        const wanted = filter.trim().toLowerCase();
        const all = await request('listProcesses', undefined);
        const exact = ({ pid, name }: ProcessEntry) =>
          Number(String(pid) === wanted || name.toLowerCase() === wanted);
        return all
          .filter(({ pid, name, commandLine }) =>
            `${pid} ${name} ${commandLine}`.toLowerCase().includes(wanted),
          )
          .sort((a, b) => exact(b) - exact(a));
      },
      [filter],
    ),
  );
  const options = useOptions(useMemo(() => matches.slice(0, MAX_SHOWN), [matches]));

  const submit = async () => {
    if (waits) {
      if (!filter.trim()) throw new UserError('Type the name of the program to wait for.');
      return act('open', { kind: 'wait', name: filter.trim() });
    }
    if (!fresh || !options.active) throw new UserError('Choose a process from the list.');
    await request('open', { kind: 'attach', pid: options.active.pid });
  };

  return (
    <FormDialog title="Attach to Process" action={waits ? 'Wait' : 'Attach'} wide onSubmit={submit}>
      <TextField
        {...(waits ? {} : options.inputProps)}
        label="Process"
        placeholder={waits ? "The program's name" : 'Filter by name, id or command line'}
        autoFocus
        value={filter}
        onChange={setFilter}
      />
      <div className="well process-list">
        {!waits && options.list('Processes', renderProcess, () => {})}
        {waits && (
          <Empty icon="watch">
            Faultline attaches to the next process of this name, moments after it starts.
          </Empty>
        )}
        {!waits && fresh && matches.length === 0 && <Empty>{error ?? 'No process matches.'}</Empty>}
      </div>
      {!waits && matches.length > MAX_SHOWN && (
        <p className="muted">
          Showing {MAX_SHOWN} of {matches.length}. Type to narrow the list.
        </p>
      )}
      <Check label="Wait for it to start" value={waits} onChange={setWaits} />
    </FormDialog>
  );
}
