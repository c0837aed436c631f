import { type ReactNode, useState } from 'react';
import { StaleError, UserError } from '../../app/errors';
import { DUMP_FORMAT_NAMES, type DumpFormat } from '../../app/model/machine';
import type { DumpSubject } from '../../app/requests/machine';
import { request } from '../store/requests';
import { currentStop } from '../store/use-stop';
import { FormDialog } from '../ui/dialog';
import { ChoiceField, TextField } from '../ui/fields';

const KINDS = { range: 'A range of memory', value: 'A value' };
const FORMATS = { ...DUMP_FORMAT_NAMES, append: 'Binary, appended to a file' };
const ENDINGS: Record<DumpFormat, string> = {
  binary: 'bin',
  ihex: 'hex',
  srec: 'srec',
  tekhex: 'tek',
};

/** Appending is seldom done just once. */
let last: { format: keyof typeof FORMATS; path: string } = { format: 'binary', path: '' };

const remember = (choice: typeof last) => (last = choice);

export function DumpDialog({ initial }: { initial: DumpSubject }): ReactNode {
  const [fields, setFields] = useState({ value: '', start: '', end: '+256', ...initial });
  const [kind, setKind] = useState<keyof typeof KINDS>(fields.value ? 'value' : 'range');
  const [format, setFormat] = useState(last.format);
  const [appendTo, setAppendTo] = useState(last.path);
  const bound = (name: keyof typeof fields) => ({
    value: fields[name],
    onChange: (text: string) => setFields({ ...fields, [name]: text }),
  });

  const submit = async () => {
    const { value, start, end } = fields;
    const subject = kind === 'value' ? { value: value.trim() } : { start, end };
    if (!Object.values(subject).every((text: string) => text.trim()))
      throw new UserError(kind === 'value' ? 'Give an expression.' : 'Give a start and an end.');
    const extent = await request('measureDump', { ...currentStop(), subject });
    const stem = kind === 'value' ? value.replace(/\W+/g, ' ').trim() : `memory-${extent.start}`;
    const path =
      format === 'append'
        ? appendTo
        : await request('chooseSavePath', {
            title: 'Dump Memory',
            name: `${stem}.${ENDINGS[format]}`,
          });
    // The user backed out of choosing, and so is back at this dialog.
    if (path === null) throw new StaleError();
    await request('dumpMemory', { ...currentStop(), subject, format, path });
    remember({ format, path: format === 'binary' ? path : appendTo });
  };

  return (
    <FormDialog
      title="Dump Memory"
      action={format === 'append' ? 'Append' : 'Save…'}
      onSubmit={submit}
    >
      <div className="columns">
        <ChoiceField label="What" value={kind} choices={KINDS} onChange={setKind} />
        <ChoiceField label="Format" value={format} choices={FORMATS} onChange={setFormat} />
      </div>
      {kind === 'value' ? (
        <TextField
          label="Expression"
          hint="A variable, a register or any other value."
          autoFocus
          {...bound('value')}
        />
      ) : (
        <div className="columns">
          <TextField label="Start" hint="An address or a pointer." autoFocus {...bound('start')} />
          <TextField
            label="End"
            hint="One past the last byte, or + and a length."
            {...bound('end')}
          />
        </div>
      )}
      {format === 'append' && (
        <TextField label="File" browse="file" value={appendTo} onChange={setAppendTo} />
      )}
    </FormDialog>
  );
}
