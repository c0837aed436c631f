import { type ReactNode, useState } from 'react';
import { DUMP_FORMAT_NAMES } from '../../app/model/machine';
import { request } from '../store/requests';
import { currentStop } from '../store/use-stop';
import { FormDialog } from '../ui/dialog';
import { ChoiceField, TextField } from '../ui/fields';

const FORMATS = { detect: 'Go by its contents', ...DUMP_FORMAT_NAMES };

export function RestoreDialog(): ReactNode {
  const [fields, setFields] = useState({ path: '', bias: '', start: '', end: '' });
  const [choice, setChoice] = useState<keyof typeof FORMATS>('detect');
  const format = choice === 'detect' ? undefined : choice;
  const bound = (name: keyof typeof fields) => ({
    value: fields[name],
    onChange: (text: string) => setFields((others) => ({ ...others, [name]: text })),
  });
  return (
    <FormDialog
      title="Restore Memory"
      action="Restore"
      onSubmit={() => request('restoreMemory', { ...currentStop(), ...fields, format })}
    >
      <TextField label="File" browse="file" autoFocus {...bound('path')} />
      <div className="columns">
        <ChoiceField label="Format" value={choice} choices={FORMATS} onChange={setChoice} />
        <TextField
          label="Bias"
          placeholder="0"
          hint="Added to the file's addresses. A binary file's begin at 0."
          {...bound('bias')}
        />
      </div>
      <div className="columns">
        <TextField
          label="Start"
          placeholder="The first byte"
          hint="In the file, before the bias."
          {...bound('start')}
        />
        <TextField
          label="End"
          placeholder="The file's end"
          hint="One past the last byte to restore."
          {...bound('end')}
        />
      </div>
    </FormDialog>
  );
}
