import './dialogs.css';
import { type ReactNode, useState } from 'react';
import { UserError } from '../../app/errors';
import { DEFAULT_TRACE_SETTINGS } from '../../app/model/tracing';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { FormDialog } from '../ui/dialog';
import { Check, TextField } from '../ui/fields';
import { IconButton } from '../ui/icon-button';
import { MEGABYTE, capacityOf } from './buffer';

export function SettingsDialog(): ReactNode {
  const experiment = useSession((state) => state.experiment);
  const isRemote = useSession(({ target }) => target?.kind === 'remote');
  const [initial] = useState(experiment?.settings ?? DEFAULT_TRACE_SETTINGS);
  const [settings, setSettings] = useState(initial);
  const [size, setSize] = useState(String(initial.bufferMegabytes ?? ''));
  const { variables } = settings;
  const change = (changes: Partial<typeof settings>) => setSettings({ ...settings, ...changes });
  const changeVariable = (index: number, changes: object) =>
    change({
      variables: variables.map((each, at) => (at === index ? { ...each, ...changes } : each)),
    });
  const bytes = Number(size) * MEGABYTE || (experiment?.bufferSize ?? 0);

  const submit = () => {
    if (Number.isNaN(Number(size)))
      throw new UserError('The buffer size must be a number of megabytes, or empty.');
    return request('setTraceSettings', {
      ...settings,
      bufferMegabytes: size.trim() ? Number(size) : undefined,
      variables: variables
        .filter(({ name }) => !/^\$?$/.test(name.trim()))
        .map(({ name, initial }) => ({
          name: name.trim().replace(/^\$?/, '$$'),
          initial: initial.trim() || '0',
        })),
    });
  };

  return (
    <FormDialog title="Trace Settings" action="Save" onSubmit={submit}>
      <TextField
        label="Buffer size in MB"
        placeholder={initial.bufferMegabytes ? 'Default' : String(bytes / MEGABYTE)}
        hint={`Holds ${capacityOf(Math.max(0, bytes), experiment?.status)}. It applies from the next start.`}
        inputMode="decimal"
        autoFocus
        value={size}
        onChange={setSize}
      />
      <Check
        label="Circular buffer: when it is full, drop the oldest frames and go on"
        value={settings.circular}
        onChange={(circular) => change({ circular })}
      />
      <Check
        label={`Disconnected tracing: go on after detaching${isRemote ? '' : ' from a remote server'}`}
        value={settings.disconnected}
        onChange={(disconnected) => change({ disconnected })}
      />
      <TextField
        label="Notes"
        placeholder="Saved with the trace"
        value={settings.notes}
        onChange={(notes) => change({ notes })}
      />
      <div className="field" role="group" aria-label="State variables">
        <div className="state-variable caption">
          <span>State variable</span>
          <span>Initial</span>
          <span>Current</span>
        </div>
        {variables.map(({ name, initial: first }, index) => (
          <div key={index} className="state-variable">
            <input
              className="input code"
              aria-label={`Name of variable ${index + 1}`}
              autoFocus={name === '$'}
              value={name}
              onChange={({ target }) => changeVariable(index, { name: target.value })}
            />
            <input
              className="input code"
              aria-label={`Initial value of ${name}`}
              value={first}
              onChange={({ target }) => changeVariable(index, { initial: target.value })}
            />
            <span className="clip code">{experiment?.current[name] ?? '–'}</span>
            <IconButton
              icon="close"
              label={`Remove ${name}`}
              onPress={() => change({ variables: variables.filter((_, at) => at !== index) })}
            />
          </div>
        ))}
        <small>
          Integers that live on the target, for conditions and actions to count with.{' '}
          <button
            type="button"
            className="link"
            onClick={() => change({ variables: [...variables, { name: '$', initial: '0' }] })}
          >
            Add a variable
          </button>
        </small>
      </div>
    </FormDialog>
  );
}
