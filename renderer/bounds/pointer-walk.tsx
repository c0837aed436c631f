import { type ReactNode, useMemo } from 'react';
import { type Bounds, type PointerBounds, sizeOfBounds } from '../../app/model/bounds';
import { showInMemory } from '../memory/actions';
import { ExpressionInput } from '../memory/expression-input';
import { request } from '../store/requests';
import { useQuery } from '../store/use-query';
import { useStop, useWhyReadOnly } from '../store/use-stop';
import { showDialog } from '../ui/dialog';
import { Icon } from '../ui/icon';
import { IconButton } from '../ui/icon-button';
import { Problem } from '../ui/messages';
import { useBoundsView } from './actions';
import { EntryDialog } from './edit-dialogs';
import { type Finding, findingOf } from './verdicts';

const ICONS = { good: 'pass', bad: 'error', doubtful: 'warning', plain: 'info' };
/** The bounds take the middle of the ruler, in percent, and leave room for a miss on each side. */
const [FROM, TO] = [18, 82];

function placeOf(value: bigint, bounds: Bounds): number {
  const share = Number(value - BigInt(bounds.lower)) / Math.max(1, Number(sizeOfBounds(bounds)));
  const place = FROM + share * (TO - FROM);
  // However large the bounds, a miss by one byte must be seen to lie outside.
  if (value > BigInt(bounds.upper)) return Math.min(96, Math.max(TO + 3, place));
  return value < BigInt(bounds.lower) ? Math.max(4, Math.min(FROM - 3, place)) : place;
}

function Ruler({ value, bounds, finding }: { value: string; bounds: Bounds; finding: Finding }) {
  const place = placeOf(BigInt(value), bounds);
  const size = `${sizeOfBounds(bounds).toLocaleString('en')} bytes`;
  return (
    <div
      className={`bounds-ruler code ${finding.tone}`}
      role="img"
      aria-label={`${value}, against bounds from ${bounds.lower} to ${bounds.upper}`}
    >
      <span className="ruler-value" style={{ left: `${place}%`, translate: `-${place}%` }}>
        {value}
      </span>
      <span className="ruler-span clip" style={{ left: `${FROM}%`, right: `${100 - TO}%` }}>
        {bounds.covers ? `${bounds.covers} · ${size}` : size}
      </span>
      <span className="ruler-needle" style={{ left: `${place}%` }} />
      <span className="ruler-end" style={{ left: `${FROM}%` }}>
        {bounds.lower}
      </span>
      <span className="ruler-end" style={{ right: `${100 - TO}%` }}>
        {bounds.upper}
      </span>
    </div>
  );
}

function Step({ title, at, facts }: { title: string; at: string; facts: [string, string?][] }) {
  return (
    <li>
      <div className="caption">{title}</div>
      <button className="link code" title="Show in Memory" onClick={() => showInMemory(at)}>
        {at}
      </button>
      {facts.map(
        ([name, text]) =>
          text && (
            <div key={name} className="walk-fact">
              <span className="muted">{name}</span> <span className="code">{text}</span>{' '}
            </div>
          ),
      )}
    </li>
  );
}

function Steps({ location, value, directoryEntry, tableEntry, stored }: PointerBounds): ReactNode {
  return (
    <ol className="bounds-walk" aria-label="From the pointer to its bounds">
      <Step title="Pointer" at={location} facts={[['value', value]]} />
      {directoryEntry && (
        <Step
          title={`Directory entry ${directoryEntry.index.toLocaleString('en')}`}
          at={directoryEntry.address}
          facts={[
            ['holds', directoryEntry.raw],
            ['table', tableEntry?.table],
          ]}
        />
      )}
      {tableEntry && (
        <Step
          title={`Table entry ${tableEntry.index.toLocaleString('en')}`}
          at={tableEntry.address}
          facts={[
            ['pointer', stored?.pointer],
            ['metadata', stored?.metadata],
          ]}
        />
      )}
    </ol>
  );
}

export function PointerWalk(): ReactNode {
  const at = useStop();
  const readOnly = useWhyReadOnly();
  const expression = useBoundsView((view) => view.pointer);
  const { value, error } = useQuery(
    useMemo(
      () => (at && expression ? () => request('pointerBounds', { ...at, expression }) : undefined),
      [at, expression],
    ),
  );
  const found = expression ? value : undefined;
  const finding = found && findingOf(found);
  const bounds = found?.stored?.bounds;
  return (
    <section className="bounds-pointer" aria-label="Bounds of a pointer">
      <div className="inline">
        <ExpressionInput
          label="Pointer"
          placeholder="A pointer variable"
          value={expression}
          onSubmit={(pointer) => useBoundsView.setState({ pointer })}
        />
        <IconButton
          icon="edit"
          label="Edit Table Entry…"
          disabledBecause={readOnly ?? (found?.stored ? undefined : 'No table entry is shown')}
          onPress={() => showDialog(<EntryDialog expression={expression} found={found!} />)}
        />
      </div>
      {!expression && (
        <p className="muted">
          Name a pointer to follow the bound directory and table to its bounds.
        </p>
      )}
      {expression && error && <Problem>{error}</Problem>}
      {found && finding && (
        <>
          <p className={`bounds-finding ${finding.tone}`} role="status" aria-label="Verdict">
            <Icon name={ICONS[finding.tone]} />
            <span>
              <strong>{finding.title}.</strong> {finding.detail}
            </span>
          </p>
          {bounds && !bounds.unbounded && <Ruler {...{ bounds, finding }} value={found.value} />}
          <Steps {...found} />
        </>
      )}
    </section>
  );
}
