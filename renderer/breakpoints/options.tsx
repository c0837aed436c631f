import './breakpoints.css';
import { type ReactNode, useState } from 'react';
import { UserError } from '../../app/errors';
import type { Definition, Trigger } from '../../app/model/breakpoints';
import { request } from '../store/requests';
import { Check, LinesField, TextField } from '../ui/fields';

export interface DialogProps<Kind extends Trigger['kind']> {
  /** Absent for a new breakpoint. */
  id?: number;
  initial: Definition;
  trigger: Extract<Trigger, { kind: Kind }>;
}

export const linesOf = (text: string): string[] => text.split('\n').filter((line) => line.trim());

function wholeNumber(text: string, name: string): number {
  if (/^\d{0,9}$/.test(text.trim())) return Number(text);
  throw new UserError(`${name} must be a whole number, or empty.`);
}

interface OptionsForm {
  fields(shown: { commands?: boolean; focusCondition?: boolean; extra?: ReactNode }): ReactNode;
  definitionWith(trigger: Trigger): Definition;
  save(trigger: Trigger): Promise<void>;
}

/** The fields that every kind of breakpoint has. */
export function useBreakpointOptions(id: number | undefined, initial: Definition): OptionsForm {
  const [condition, setCondition] = useState(initial.condition);
  const [ignore, setIgnore] = useState(initial.ignoreCount ? String(initial.ignoreCount) : '');
  const [thread, setThread] = useState(String(initial.thread ?? ''));
  const [temporary, setTemporary] = useState(initial.temporary);
  const [commands, setCommands] = useState(initial.commands.join('\n'));

  const definitionWith = (trigger: Trigger): Definition => ({
    ...initial,
    trigger,
    temporary,
    condition: condition.trim(),
    ignoreCount: wholeNumber(ignore, 'The ignore count'),
    thread: wholeNumber(thread, 'The thread') || undefined,
    commands: trigger.kind === 'log' ? [] : linesOf(commands),
  });

  return {
    definitionWith,
    save(trigger) {
      if (id === undefined) return request('addBreakpoint', definitionWith(trigger));
      const { enabled, disabledLocations, ...changes } = definitionWith(trigger);
      return request('changeBreakpoints', { ids: [id], changes });
    },
    fields: ({ commands: hasCommands = true, focusCondition, extra }) => (
      <>
        <div className="columns">
          <div className="field" style={{ flex: 4 }}>
            <TextField
              label="Condition"
              placeholder="Always"
              autoFocus={focusCondition}
              value={condition}
              onChange={setCondition}
            />
          </div>
          <TextField
            label="Ignore count"
            placeholder="0"
            inputMode="numeric"
            value={ignore}
            onChange={setIgnore}
          />
          <TextField
            label="Thread"
            placeholder="Any"
            inputMode="numeric"
            value={thread}
            onChange={setThread}
          />
        </div>
        {hasCommands && (
          <LinesField
            label="Commands"
            placeholder="gdb commands to run at each stop, one to a line"
            value={commands}
            onChange={setCommands}
          />
        )}
        <div className="columns">
          <Check label="Temporary" value={temporary} onChange={setTemporary} />
          {extra}
        </div>
      </>
    ),
  };
}
