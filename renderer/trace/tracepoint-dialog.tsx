import './dialogs.css';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { placeOf } from '../../app/breakpoint-rules';
import { UserError } from '../../app/errors';
import { shortName } from '../../app/names';
import { baseName } from '../../app/paths';
import {
  TIMESTAMP,
  type TraceAction,
  actionLines,
  assignedVariables,
  evaluatedIn,
  parseActions,
} from '../../app/trace-actions';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { FormDialog, closeDialog } from '../ui/dialog';
import { ChoiceField, TextField } from '../ui/fields';
import { Problem } from '../ui/messages';
import { ActionsDialog } from './actions-dialog';
import { offerRestart } from './commands';
import { Differing, differingFrom } from './differing';
import { PickList } from './pick-list';
import type { Subject } from './subject';

const BLANK: Record<TraceAction['kind'], TraceAction> = {
  collect: { kind: 'collect', modifier: '', items: [] },
  teval: { kind: 'teval', items: [] },
  'while-stepping': { kind: 'while-stepping', steps: 10, actions: [] },
};

const distinct = (values: (string | number | undefined)[]) =>
  [...new Set(values)].filter((value) => value !== undefined).join(', ') || '–';

function Facts({ subject: { existing, added, locations } }: { subject: Subject }): ReactNode {
  const thread = distinct(existing.map(({ definition }) => definition.thread ?? 'All'));
  const facts = {
    Number: distinct([...existing.map(({ id }) => (id > 0 ? id : undefined)), added[0] && 'New']),
    'Hit count': existing.reduce((sum, { hits }) => sum + hits, 0).toLocaleString('en'),
    // gdb keeps a tracepoint's thread, and never tells the server.
    Thread: /\d/.test(thread) ? `${thread}, but all are traced` : 'All',
    Function: distinct(locations.map((at) => at.function && shortName(at.function))),
    File: distinct(locations.map(({ file }) => file && baseName(file))),
    Lines: distinct(locations.map(({ line }) => line).sort((a = 0, b = 0) => a - b)),
  };
  return (
    <dl className="tracepoint-facts">
      {Object.entries(facts).map(([term, text]) => (
        <div key={term}>
          <dt className="caption">{term}</dt>{' '}
          <dd className="clip" title={text}>
            {text}
          </dd>{' '}
        </div>
      ))}
    </dl>
  );
}

function textOf(action: TraceAction): string {
  const [first = '', ...rest] = actionLines(action);
  return rest.length > 0 ? `${first}: ${rest.slice(0, -1).join('; ')}` : first;
}

/** Adds, edits or deletes one tracepoint, or several. Those that differ change only on request. */
export function TracepointDialog({ subject }: { subject: Subject }): ReactNode {
  const { existing, added } = subject;
  const model = existing[0]?.definition;
  const ids = existing.map(({ id }) => id);
  const [replaces, setReplaces] = useState(false);
  const differing = useMemo(() => differingFrom(existing), [existing]);
  const changed = useMemo(
    () => existing.filter((each) => replaces || !differing.includes(each)),
    [existing, differing, replaces],
  );
  const places = useMemo(
    () => [...changed.flatMap(({ definition }) => placeOf(definition) ?? []), ...added],
    [changed, added],
  );
  const settings = useSession(({ experiment }) => experiment?.settings);
  const [condition, setCondition] = useState(model?.condition ?? '');
  const [passCount, setPassCount] = useState(String(model?.passCount ?? 0));
  const [speed, setSpeed] = useState(
    model?.trigger.kind === 'trace' && model.trigger.fast ? 'fast' : 'normal',
  );
  const [actions, setActions] = useState(() => parseActions(model?.commands ?? []));
  const [kind, setKind] = useState<TraceAction['kind']>('collect');
  const [selected, setSelected] = useState<string[]>([]);
  const [editing, setEditing] = useState<{ index: number; action: TraceAction }>();
  const { value: scope, error } = useQuery(
    useCallback(() => request('traceScope', places), [places]),
  );
  const stateVariables = new Set([
    ...(settings?.variables.map(({ name }) => name) ?? []),
    ...assignedVariables(evaluatedIn(actions)),
    TIMESTAMP,
  ]);
  const steps = actions.some((action) => action.kind === 'while-stepping');
  const whyNotAdd =
    kind === 'while-stepping' && steps
      ? 'A tracepoint can have only one while-stepping'
      : undefined;

  const submit = async () => {
    if (!/^\d{0,9}$/.test(passCount.trim()))
      throw new UserError('The pass count must be a whole number.');
    if (speed === 'fast' && steps)
      throw new UserError(
        'A fast tracepoint cannot step. Make it normal, or remove while-stepping.',
      );
    await request('saveTracepoints', {
      ids: changed.map(({ id }) => id),
      places: added,
      condition: condition.trim(),
      passCount: Number(passCount),
      fast: speed === 'fast',
      actions: actions.flatMap(actionLines),
    });
    await offerRestart();
  };
  const deleteButton = (
    <button
      type="button"
      className="button"
      disabled={ids.length === 0}
      title={ids.length === 0 ? 'There is no tracepoint here yet' : undefined}
      onClick={() => reportFailure(request('removeBreakpoints', ids).then(closeDialog))}
    >
      Delete
    </button>
  );

  return (
    <>
      <FormDialog title="Tracepoint" action="OK" wide onSubmit={submit} aside={deleteButton}>
        <Facts subject={subject} />
        <div className="columns">
          <div className="field" style={{ flex: 2.4 }}>
            <TextField
              label="Condition"
              placeholder="Always"
              hint={
                steps &&
                condition.trim() &&
                'gdbserver steps at every hit, even where this is false'
              }
              autoFocus
              value={condition}
              onChange={setCondition}
            />
          </div>
          <TextField
            label="Pass count"
            hint="0 never stops tracing"
            inputMode="numeric"
            value={passCount}
            onChange={setPassCount}
          />
          <ChoiceField
            label="Kind"
            choices={{ normal: 'Normal', fast: 'Fast' }}
            value={speed}
            onChange={setSpeed}
          />
        </div>
        <div className="field">
          <span className="caption">Actions</span>
          <div className="action-list">
            <PickList
              label="Action list"
              entries={actions.map((action, index) => ({
                key: String(index),
                text: textOf(action),
              }))}
              selected={selected}
              whenEmpty="With no action, only the hits are recorded. Add one to collect values."
              onSelect={setSelected}
              onActivate={(key) =>
                setEditing({ index: Number(key), action: actions[Number(key)]! })
              }
            />
            <div className="list-buttons">
              <select
                className="input"
                aria-label="Action to add"
                value={kind}
                onChange={({ target }) => setKind(target.value as typeof kind)}
              >
                {Object.keys(BLANK).map((name) => (
                  <option key={name}>{name}</option>
                ))}
              </select>
              <button
                type="button"
                className="button"
                disabled={!!whyNotAdd}
                title={whyNotAdd}
                onClick={() => setEditing({ index: actions.length, action: BLANK[kind] })}
              >
                Add
              </button>
              <button
                type="button"
                className="button"
                disabled={selected.length === 0}
                title={selected.length === 0 ? 'Select an action first' : undefined}
                onClick={() => {
                  setActions(actions.filter((_, index) => !selected.includes(String(index))));
                  setSelected([]);
                }}
              >
                Remove
              </button>
            </div>
          </div>
          <small>
            Double-click an action to edit it.
            {places.length > 1 &&
              ` ${changed.length < existing.length ? '' : 'All '}${places.length} tracepoints get these settings.`}
          </small>
        </div>
        {differing.length > 0 && (
          <Differing
            shown={existing[0]!}
            others={differing}
            replaces={replaces}
            onChange={setReplaces}
          />
        )}
        {error && <Problem>{error}</Problem>}
      </FormDialog>
      {editing && scope && (
        <ActionsDialog
          initial={editing.action}
          scope={{ ...scope, stateVariables: [...stateVariables] }}
          places={places}
          onSave={(action) => setActions(Object.assign([...actions], { [editing.index]: action }))}
          onClose={() => setEditing(undefined)}
        />
      )}
    </>
  );
}
