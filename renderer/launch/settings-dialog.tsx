import { type ReactNode, useState } from 'react';
import { DEFAULT_LAUNCH_SETTINGS, type LaunchSettings } from '../../app/model/target';
import { joinWords, splitWords } from '../../app/shell-words';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { FormDialog } from '../ui/dialog';
import { Check, ChoiceField, TextField } from '../ui/fields';
import { PairsField } from './pairs-field';

const FOLLOW = { parent: 'The parent', child: 'The child', both: 'Both' };
const LOCKING = {
  off: 'Off: all threads run',
  step: 'Only one thread steps',
  on: 'Only one thread runs',
};

const AS_TYPED = 'Quotes group words. Nothing is expanded: ~, $X and * arrive as typed.';
const FROM_GDB = 'Set by a gdb command. It holds until the program is closed, and is not saved.';

export function SettingsDialog(): ReactNode {
  const [before] = useState(useSession.getState().settings ?? DEFAULT_LAUNCH_SETTINGS);
  const [settings, setSettings] = useState(before);
  const [args, setArgs] = useState(before.shellArgs ?? joinWords(before.args));
  const [isExpanded, setExpanded] = useState(before.shellArgs !== undefined);
  const [removed, setRemoved] = useState(before.removedEnv?.join(' ') ?? '');
  const bind = <Key extends keyof LaunchSettings>(key: Key) => ({
    value: settings[key],
    onChange: (value: LaunchSettings[Key]) => setSettings({ ...settings, [key]: value }),
  });

  const submit = () =>
    request('setSettings', {
      ...settings,
      // A one-line field cannot show a line break in an argument, so an untouched one is kept.
      args: isExpanded || args === joinWords(before.args) ? before.args : splitWords(args),
      shellArgs: isExpanded ? args : undefined,
      removedEnv: removed.split(/\s+/).filter(Boolean),
      env: settings.env.filter(({ name, value }) => name || value),
    });

  return (
    <FormDialog title="Launch Settings" action="Save" onSubmit={submit}>
      <TextField
        label="Arguments"
        hint={isExpanded ? FROM_GDB : AS_TYPED}
        autoFocus
        value={args}
        onChange={setArgs}
      />
      {before.shellArgs !== undefined && (
        <Check
          label="A shell expands them: redirections, wildcards and variables"
          value={isExpanded}
          onChange={setExpanded}
        />
      )}
      {before.wrapper && (
        <TextField
          label="Wrapper command"
          hint={FROM_GDB}
          value={settings.wrapper ?? ''}
          onChange={bind('wrapper').onChange}
        />
      )}
      <TextField
        label="Working directory"
        placeholder="Where Faultline was started"
        browse="folder"
        {...bind('cwd')}
      />
      <PairsField
        label="Environment"
        names={['Name', 'Value']}
        addLabel="Add a variable"
        pairs={settings.env.map(({ name, value }) => [name, value])}
        onChange={(pairs) =>
          setSettings({ ...settings, env: pairs.map(([name, value]) => ({ name, value })) })
        }
      />
      {!!before.removedEnv?.length && (
        <TextField
          label="Removed from the environment"
          hint={FROM_GDB}
          value={removed}
          onChange={setRemoved}
        />
      )}
      <div className="columns">
        <ChoiceField label="After a fork, follow" choices={FOLLOW} {...bind('followFork')} />
        <ChoiceField label="Scheduler locking" choices={LOCKING} {...bind('schedulerLocking')} />
      </div>
      <Check label="Stop at main" {...bind('stopAtMain')} />
      <Check
        label="Non-stop mode: other threads keep running (from the next run)"
        {...bind('nonStop')}
      />
      <TextField
        label="gdb"
        placeholder="Found by the program's architecture"
        hint="Used from the next time that this program is opened."
        browse="file"
        {...bind('gdb')}
      />
    </FormDialog>
  );
}
