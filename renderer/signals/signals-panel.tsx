import './signals.css';
import { type KeyboardEvent, type ReactNode, useState } from 'react';
import type { SignalRule } from '../../app/model/execution';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { Empty } from '../ui/messages';
import { Tree } from '../ui/tree';

const CHOICES = { stop: 'Stop', print: 'Print', pass: 'Pass' } as const;
type Choice = keyof typeof CHOICES;

const listSignals = () => request('signals', undefined);

export function SignalsPanel(): ReactNode {
  // A console command, `handle` among them, begins a new generation.
  const generation = useSession(({ generation, capabilities }) =>
    capabilities.includes('execution') ? generation : undefined,
  );
  const [column, setColumn] = useState(0);
  const [edits, setEdits] = useState(0);
  const { value: rules = [], error } = useQuery(
    generation === undefined ? undefined : listSignals,
    `${generation} ${edits}`,
  );

  const flip = async ({ name, stop, print, pass }: SignalRule, choice: Choice) => {
    const rule = { name, stop, print, pass };
    rule[choice] = !rule[choice];
    // gdb cannot stop on a signal without printing it.
    if (choice === 'print' && !rule.print) rule.stop = false;
    await request('setSignal', rule);
    setEdits((count) => count + 1);
  };
  const choices = Object.keys(CHOICES) as Choice[];
  const onKey = (rule: SignalRule, { key }: KeyboardEvent) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (step) setColumn(Math.max(0, Math.min(choices.length - 1, column + step)));
    else if (key === ' ') reportFailure(flip(rule, choices[column]!));
    else return false;
    return true;
  };

  return (
    <>
      <Tree
        role="treegrid"
        label="Signals"
        className="signals"
        rows={rules.map((rule) => ({ ...rule, key: rule.name, depth: 0 }))}
        header={
          <>
            <span role="columnheader" className="signal-name">
              Signal
            </span>
            {choices.map((choice) => (
              <span key={choice} role="columnheader" className="signal-choice">
                {CHOICES[choice]}
              </span>
            ))}
            <span role="columnheader">Meaning</span>
          </>
        }
        onKey={onKey}
        render={(rule) => (
          <>
            <span role="gridcell" className="signal-name code">
              {rule.name}
            </span>
            {choices.map((choice, at) => (
              <span key={choice} role="gridcell" className="signal-choice">
                <input
                  type="checkbox"
                  className={at === column ? 'cursor' : ''}
                  tabIndex={-1}
                  onFocus={() => setColumn(at)}
                  aria-label={`${CHOICES[choice]} ${rule.name}`}
                  checked={rule[choice]}
                  onChange={() => reportFailure(flip(rule, choice))}
                />
              </span>
            ))}
            <span role="gridcell" className="clip muted">
              {rule.description}
            </span>
          </>
        )}
      />
      {(error ?? (generation === undefined && rules.length === 0)) && (
        <Empty>{error ?? 'What gdb does with each signal of a running program is set here.'}</Empty>
      )}
    </>
  );
}
