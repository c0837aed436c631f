import { type ReactNode, useState } from 'react';
import { UserError, messageOf } from '../../app/errors';
import type { Place } from '../../app/model/breakpoints';
import {
  type PlainAction,
  type TraceAction,
  assignedVariables,
  collectsOf,
  evaluatedIn,
  splitItems,
  withReferents,
  withStringTexts,
} from '../../app/trace-actions';
import { request } from '../store/requests';
import { FormDialog } from '../ui/dialog';
import { Check, TextField } from '../ui/fields';
import { Problem } from '../ui/messages';
import { Collection, type Offer } from './collection';
import { CollectionLists } from './collection-lists';

interface Props {
  initial: TraceAction;
  scope: Offer;
  places: Place[];
  onSave: (action: TraceAction) => void;
  onClose: () => void;
}

/** Edits one action of a tracepoint. */
export function ActionsDialog({ initial, scope, places, onSave, onClose }: Props): ReactNode {
  const { kind } = initial;
  const collects = collectsOf([initial]);
  const usedModifier = collects.find((collect) => collect.modifier)?.modifier;
  const [collection, setCollection] = useState(() =>
    new Collection(scope, []).collect(collects.flatMap(({ items }) => items)),
  );
  const [strings, setStrings] = useState(usedModifier !== undefined);
  const [steps, setSteps] = useState(kind === 'while-stepping' ? String(initial.steps) : '');
  const [expressions, setExpressions] = useState(evaluatedIn([initial]).join(', '));
  const [other, setOther] = useState('');
  const [problem, setProblem] = useState<string>();

  const tevals = splitItems(expressions);
  const planned = [...scope.stateVariables, ...assignedVariables(tevals)];
  const check = (expression: string, use: PlainAction['kind']) =>
    request('checkTraceExpression', { places, expression, kind: use, planned });

  const withOther = async (toggles: boolean) => {
    let result = collection;
    for (const expression of splitItems(other)) {
      const listed = result.named(expression);
      if (!listed) await check(expression, 'collect');
      result =
        listed && toggles && result.has(listed)
          ? result.ignore([listed])
          : result.collect([listed ?? expression]);
    }
    return result;
  };
  const applyOther = () =>
    withOther(true).then(
      (result) => {
        setCollection(result);
        setOther('');
        setProblem(undefined);
      },
      (error: unknown) => setProblem(messageOf(error)),
    );

  const submit = async () => {
    setProblem(undefined);
    const chosen = withReferents((await withOther(false)).items, scope.variables);
    const items = strings ? withStringTexts(chosen, scope.variables) : chosen;
    for (const item of items) await check(item, 'collect');
    for (const expression of tevals) await check(expression, 'teval');
    const modifier = strings ? (usedModifier ?? '/s') : '';
    const both: PlainAction[] = [
      { kind: 'collect', modifier, items },
      { kind: 'teval', items: tevals },
    ];
    const actions = both.filter((action) => action.items.length > 0);
    if (!actions[0])
      throw new UserError(
        kind === 'teval' ? 'Type what to evaluate.' : 'Choose something to collect.',
      );
    if (kind !== 'while-stepping') return onSave(actions[0]);
    if (!/^[1-9]\d{0,8}$/.test(steps.trim()))
      throw new UserError('The step count must be a whole number above 0.');
    onSave({ kind, steps: Number(steps), actions });
  };

  return (
    <FormDialog
      title="Actions"
      action="OK"
      wide={kind !== 'teval'}
      onSubmit={submit}
      onClose={onClose}
    >
      {kind === 'while-stepping' && (
        <div className="columns">
          <TextField
            label="Steps"
            hint="Instructions, with a frame after each"
            inputMode="numeric"
            autoFocus
            value={steps}
            onChange={setSteps}
          />
          <TextField
            label="Evaluate at each step"
            placeholder="Nothing"
            value={expressions}
            onChange={setExpressions}
          />
        </div>
      )}
      {kind === 'teval' ? (
        <TextField
          label="Evaluate"
          placeholder="$hits = $hits + 1"
          hint="Run on the target at each hit. A state variable that is new starts at 0."
          autoFocus
          value={expressions}
          onChange={setExpressions}
        />
      ) : (
        <>
          <CollectionLists scope={scope} collection={collection} onChange={setCollection} />
          <TextField
            label="Other"
            placeholder="A global, an expression, or memory such as *buffer@64 or {char[16]} 0x601040"
            hint="Enter adds it. A name that is listed changes sides."
            value={other}
            onChange={setOther}
            onKeyDown={(event) => {
              if (event.key !== 'Enter' || !other.trim()) return;
              event.preventDefault();
              void applyOther();
            }}
          />
          {problem && <Problem>{problem}</Problem>}
          <Check
            label="Follow character pointers and std::string to their text"
            value={strings}
            onChange={setStrings}
          />
        </>
      )}
    </FormDialog>
  );
}
