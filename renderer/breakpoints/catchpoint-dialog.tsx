import { type ReactNode, useState } from 'react';
import { CATCH_LABELS } from '../../app/breakpoint-rules';
import type { CatchEvent } from '../../app/model/breakpoints';
import { FormDialog } from '../ui/dialog';
import { ChoiceField, TextField } from '../ui/fields';
import { type DialogProps, useBreakpointOptions } from './options';

const TYPE = { label: 'Type pattern', placeholder: 'Any type, or a regular expression' };
const LIBRARY = { label: 'Library pattern', placeholder: 'Any library, or a regular expression' };
const ARGUMENTS: Partial<Record<CatchEvent, { label: string; placeholder: string }>> = {
  throw: TYPE,
  rethrow: TYPE,
  catch: TYPE,
  exception: { label: 'Exception name', placeholder: 'Any, a name, or "unhandled"' },
  handlers: { label: 'Exception name', placeholder: 'Any, or a name' },
  syscall: { label: 'System calls', placeholder: 'Any, or names such as: openat write' },
  signal: { label: 'Signals', placeholder: 'Any, or names such as: SIGUSR1' },
  load: LIBRARY,
  unload: LIBRARY,
};

export function CatchpointDialog({
  id,
  initial,
  trigger: before,
}: DialogProps<'catch'>): ReactNode {
  const [trigger, setTrigger] = useState(before);
  const options = useBreakpointOptions(id, initial);
  const argument = ARGUMENTS[trigger.event];
  const choose = (event: CatchEvent) =>
    setTrigger({
      ...trigger,
      event,
      argument: ARGUMENTS[event] === argument ? trigger.argument : '',
    });
  return (
    <FormDialog
      title="Catchpoint"
      action={id === undefined ? 'Add' : 'Save'}
      wide
      onSubmit={() => options.save(trigger)}
    >
      <div className="columns">
        <ChoiceField
          label="Event"
          choices={CATCH_LABELS}
          value={trigger.event}
          onChange={choose}
          autoFocus
        />
        <div className="field" style={{ flex: 2 }}>
          {argument && (
            <TextField
              {...argument}
              value={trigger.argument}
              onChange={(text) => setTrigger({ ...trigger, argument: text })}
            />
          )}
        </div>
      </div>
      {options.fields({})}
    </FormDialog>
  );
}
