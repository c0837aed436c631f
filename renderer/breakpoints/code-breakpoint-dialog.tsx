import { type ReactNode, useMemo, useState } from 'react';
import { parsePlace, placeText } from '../../app/breakpoint-rules';
import { UserError } from '../../app/errors';
import { toDprintfFormat, toLogMessage } from '../../app/log-message';
import type { Place, Trigger } from '../../app/model/breakpoints';
import { request } from '../store/requests';
import { useView } from '../store/view';
import { FormDialog } from '../ui/dialog';
import { Check, TextField } from '../ui/fields';
import { LocationField } from './location-field';
import { type DialogProps, useBreakpointOptions } from './options';

const QUALIFIED = /^-qualified /;

function placeFrom(text: string, qualified: boolean): Place {
  const { activeFile } = useView.getState();
  // gdb would count a bare line in whichever file it last listed, which the user cannot see.
  if (activeFile && /^\s*[1-9]\d*\s*$/.test(text)) return { file: activeFile, line: Number(text) };
  const place = parsePlace(text);
  const isName = 'spec' in place && !/^(\*|$|-qualified)/.test(place.spec);
  return qualified && isName ? { spec: `-qualified ${place.spec}` } : place;
}

type Props = DialogProps<'code' | 'log'> & { focus: 'location' | 'condition' | 'message' };

export function CodeBreakpointDialog({ id, initial, trigger: before, focus }: Props): ReactNode {
  const initialText = placeText(before.place).replace(QUALIFIED, '');
  const wasQualified = QUALIFIED.test(placeText(before.place));
  const [text, setText] = useState(initialText);
  const [qualified, setQualified] = useState(wasQualified);
  const [isPattern, setIsPattern] = useState(false);
  const [logs, setLogs] = useState(before.kind === 'log');
  const [message, setMessage] = useState(before.kind === 'log' ? toLogMessage(before.format) : '');
  const [hardware, setHardware] = useState(before.kind === 'code' && before.hardware);
  const options = useBreakpointOptions(id, initial);

  const untouched = text === initialText && qualified === wasQualified;
  const place = useMemo(
    () => (untouched ? before.place : placeFrom(text, qualified)),
    [untouched, before, text, qualified],
  );

  const submit = () => {
    if (!text.trim()) throw new UserError('Say where to stop: a function, file:line or *address.');
    if (logs && !message.trim()) throw new UserError('Type the message to log.');
    const sameMessage = before.kind === 'log' && message === toLogMessage(before.format);
    const trigger: Trigger = logs
      ? { kind: 'log', place, format: sameMessage ? before.format : toDprintfFormat(message) }
      : { kind: 'code', place, hardware };
    return isPattern
      ? request('addBreakpointGroup', { pattern: text, template: options.definitionWith(trigger) })
      : options.save(trigger);
  };

  const extra = (
    <>
      {!logs && <Check label="Hardware" value={hardware} onChange={setHardware} />}
      <Check label="Log a message instead of stopping" value={logs} onChange={setLogs} />
    </>
  );
  return (
    <FormDialog
      title="Breakpoint"
      action={id === undefined ? 'Add' : 'Save'}
      wide
      onSubmit={submit}
    >
      <LocationField
        text={text}
        onChange={setText}
        place={isPattern ? undefined : place}
        autoFocus={focus === 'location'}
      >
        {id === undefined && (
          <Check label="Regular expression" value={isPattern} onChange={setIsPattern} />
        )}
        {!isPattern && (
          <Check
            label="Qualified: match the whole name only"
            value={qualified}
            onChange={setQualified}
          />
        )}
      </LocationField>
      {logs && (
        <TextField
          label="Message"
          placeholder="total is {total}"
          hint={
            'Printed in the gdb console. Put expressions in braces, or write a printf format: "%x\\n", flags'
          }
          autoFocus={focus === 'message'}
          value={message}
          onChange={setMessage}
        />
      )}
      {options.fields({ commands: !logs, focusCondition: focus === 'condition', extra })}
    </FormDialog>
  );
}
