import type { ReactNode } from 'react';
import { describeTrigger, isStub } from '../../app/breakpoint-rules';
import { shortAddress } from '../../app/describe-stop';
import { toLogMessage } from '../../app/log-message';
import type { Breakpoint, BreakpointLocation, CodeLocation } from '../../app/model/breakpoints';
import { shortName } from '../../app/names';
import { baseName } from '../../app/paths';
import { act } from '../store/requests';
import { type TreeRow, Twisty } from '../ui/tree';
import { explain, guardsOf, markOf } from './marks';

export interface BreakpointRow extends TreeRow {
  breakpoint: Breakpoint;
  /** Set on the rows 1.1, 1.2 and so on. */
  location?: BreakpointLocation;
}

const COLUMNS = {
  number: 'Number',
  type: 'Type',
  enabled: 'Enabled',
  address: 'Address',
  what: 'What',
  condition: 'Condition',
  hits: 'Hits',
};
type Cells = Partial<Record<keyof typeof COLUMNS, ReactNode>>;

export const HEADER = Object.entries(COLUMNS).map(([column, title]) => (
  <span
    key={column}
    role="columnheader"
    className={`column-${column}`}
    style={column === 'number' ? { paddingLeft: 18 } : undefined}
  >
    {title}
  </span>
));

export function toggleEnabled({ breakpoint: { id, definition }, location }: BreakpointRow): void {
  if (!location) act('enableBreakpoints', { ids: [id], enabled: !definition.enabled });
  else if (definition.enabled)
    act('enableLocation', { id, index: location.index, enabled: !location.enabled });
}

export function LocationView({ at }: { at: CodeLocation }): ReactNode {
  return (
    <>
      <span className="clip code" title={at.function}>
        {shortName(at.function ?? '').replace(/\((?!anon).*\)( const)?$/, (list) =>
          list.length > 24 ? '(…)' : list,
        )}
      </span>{' '}
      <span className="what-place clip muted" title={at.file}>
        {at.file && `${baseName(at.file)}:${at.line}`}
      </span>
    </>
  );
}

const code = (text: string | undefined) =>
  text && (
    <span className="clip code" title={text}>
      {text}
    </span>
  );
const addressOf = (at: CodeLocation | undefined) =>
  code(at?.address ? shortAddress(at.address) : '<PENDING>');

function Checkbox({ row, name }: { row: BreakpointRow; name: string }): ReactNode {
  const { breakpoint, location } = row;
  const parentOff = !!location && !breakpoint.definition.enabled;
  return (
    <input
      type="checkbox"
      tabIndex={-1}
      aria-label={`Enable ${name}`}
      title={
        parentOff
          ? `Breakpoint ${breakpoint.id} is disabled, and all of its locations with it`
          : undefined
      }
      checked={breakpoint.definition.enabled && (location?.enabled ?? true)}
      disabled={parentOff}
      onChange={() => toggleEnabled(row)}
      onClick={(event) => event.stopPropagation()}
      onDoubleClick={(event) => event.stopPropagation()}
    />
  );
}

function locationCells(row: BreakpointRow, location: BreakpointLocation): Cells {
  const number = `${row.breakpoint.id}.${location.index}`;
  return {
    number: <span style={{ paddingLeft: 28 }}>{number}</span>,
    enabled: <Checkbox row={row} name={number} />,
    address: addressOf(location),
    what: <LocationView at={location} />,
    condition: location.conditionInvalid && (
      <span
        className="badge warning"
        title="The condition cannot be evaluated here, so this location never stops."
      >
        invalid here
      </span>
    ),
  };
}

function breakpointCells(row: BreakpointRow, onToggle: () => void): Cells {
  const { breakpoint } = row;
  const { id, definition, locations, parked, pending, hits, type } = breakpoint;
  const { trigger, temporary, commands, group } = definition;
  const [only] = row.expanded === undefined && !pending ? locations : [];
  const badge = (text: string, title: string, tone = '') => (
    <span className={`badge ${tone}`} title={title}>
      {text}
    </span>
  );
  const guards = guardsOf(breakpoint).join(', ');
  return {
    number: (
      <>
        <Twisty row={row} onToggle={onToggle} />
        <span className={`table-mark mark-${markOf(breakpoint)}`} title={explain(breakpoint)} />
        {id > 0 ? id : '–'}
      </>
    ),
    type: (
      <span className="clip" title={type}>
        {type === 'dprintf' ? 'log point' : type}
      </span>
    ),
    enabled: <Checkbox row={row} name={id > 0 ? String(id) : describeTrigger(trigger)} />,
    address: pending
      ? addressOf(undefined)
      : row.expanded !== undefined
        ? code('<MULTIPLE>')
        : only && addressOf(only),
    what: (
      <>
        {only && (only.function ?? only.file) && !isStub(only) ? (
          <LocationView at={only} />
        ) : (
          code(describeTrigger(trigger))
        )}
        {parked &&
          badge(
            {
              'statement-gone': 'statement gone',
              'needs-rebuild': 'needs rebuild',
              'needs-process': 'set at main',
              refused: 'not set',
            }[parked.cause],
            parked.reason,
            pending ? '' : 'warning',
          )}
        {temporary && badge('once', 'Deleted when it is hit')}
        {group && badge('regex', `One of the functions that match ${group}`)}
        {commands.length > 0 &&
          badge(trigger.kind === 'trace' ? 'actions' : 'commands', commands.join('\n'))}
      </>
    ),
    condition: code(guards || (trigger.kind === 'log' ? toLogMessage(trigger.format) : '')),
    hits: parked ? undefined : hits,
  };
}

export function BreakpointCells({
  row,
  onToggle,
}: {
  row: BreakpointRow;
  onToggle: () => void;
}): ReactNode {
  const cells = row.location ? locationCells(row, row.location) : breakpointCells(row, onToggle);
  const isOff = !row.breakpoint.definition.enabled || row.location?.enabled === false;
  return (Object.keys(COLUMNS) as (keyof Cells)[]).map((column) => (
    <span key={column} role="gridcell" className={`column-${column} ${isOff ? 'off' : ''}`}>
      {cells[column]}{' '}
    </span>
  ));
}
