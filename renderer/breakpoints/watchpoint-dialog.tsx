import { type ReactNode, useState } from 'react';
import { FormDialog } from '../ui/dialog';
import { Check, ChoiceField, TextField } from '../ui/fields';
import { type DialogProps, useBreakpointOptions } from './options';

const ACCESS = { write: 'Write', read: 'Read', access: 'Read or write' };

export function WatchpointDialog({
  id,
  initial,
  trigger: before,
}: DialogProps<'watch'>): ReactNode {
  const [trigger, setTrigger] = useState(before);
  const options = useBreakpointOptions(id, initial);
  const byLocation = (
    <Check
      label="By location: keep watching this address after its scope ends"
      value={trigger.byLocation}
      onChange={(byLocation) => setTrigger({ ...trigger, byLocation })}
    />
  );
  return (
    <FormDialog
      title="Watchpoint"
      action={id === undefined ? 'Add' : 'Save'}
      wide
      onSubmit={() => options.save(trigger)}
    >
      <div className="columns">
        <div className="field" style={{ flex: 2 }}>
          <TextField
            label="Expression"
            placeholder="total, node->next or buffer[0]@16"
            autoFocus
            value={trigger.expression}
            onChange={(expression) => setTrigger({ ...trigger, expression })}
          />
        </div>
        <ChoiceField
          label="Stop on"
          choices={ACCESS}
          value={trigger.access}
          onChange={(access) => setTrigger({ ...trigger, access })}
        />
      </div>
      {options.fields({ extra: byLocation })}
    </FormDialog>
  );
}
