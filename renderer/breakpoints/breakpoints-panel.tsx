import './breakpoints.css';
import { type KeyboardEvent, type ReactNode, useMemo, useRef, useState } from 'react';
import { requestedLine } from '../../app/breakpoint-rules';
import type { Breakpoint } from '../../app/model/breakpoints';
import { CommandButton } from '../commands/command-button';
import { menuEntry } from '../commands/run';
import { openSource } from '../source/tabs';
import { showHint } from '../store/messages';
import { act } from '../store/requests';
import { useSession } from '../store/session';
import { type Point, showMenu } from '../ui/context-menu';
import { MenuButton } from '../ui/menu-button';
import { Empty } from '../ui/messages';
import { type Modifiers, Tree } from '../ui/tree';
import { BreakpointCells, type BreakpointRow, HEADER, toggleEnabled } from './breakpoint-cells';
import { breakpointEntries, editBreakpoint } from './editing';
import { guardsOf } from './marks';

function rowsOf(breakpoints: Breakpoint[], expanded: ReadonlySet<string>): BreakpointRow[] {
  return breakpoints.flatMap((breakpoint): BreakpointRow[] => {
    const key = String(breakpoint.id);
    const { locations } = breakpoint;
    // As in gdb, a lone location gets its own row once it is switched off, to be switched on again.
    const hasRows =
      locations.length > 1 || locations.some((at) => !at.enabled || at.conditionInvalid);
    const parent = { key, depth: 0, breakpoint, expanded: hasRows ? expanded.has(key) : undefined };
    if (!parent.expanded) return [parent];
    return [
      parent,
      ...locations.map((location) => ({
        key: `${key}.${location.index}`,
        depth: 1,
        breakpoint,
        location,
      })),
    ];
  });
}

const hasCondition = (breakpoint: Breakpoint) =>
  guardsOf(breakpoint).length > 0 || breakpoint.definition.trigger.kind === 'log';

function flipped(keys: ReadonlySet<string>, key: string): Set<string> {
  const result = new Set(keys);
  if (!result.delete(key)) result.add(key);
  return result;
}

export function BreakpointsPanel(): ReactNode {
  const breakpoints = useSession((state) => state.breakpoints);
  const [expanded, setExpanded] = useState<ReadonlySet<string>>(new Set());
  const [selected, setSelected] = useState<ReadonlySet<string>>(new Set());
  const rangeStart = useRef('');
  const rows = useMemo(() => rowsOf(breakpoints, expanded), [breakpoints, expanded]);
  const toggle = ({ key }: BreakpointRow) => setExpanded(flipped(expanded, key));

  const pick = (row: BreakpointRow, _by: string, { shiftKey, ctrlKey, metaKey }: Modifiers) => {
    const ends = [rows.findIndex(({ key }) => key === rangeStart.current), rows.indexOf(row)];
    if (shiftKey && ends[0]! >= 0)
      return setSelected(
        new Set(rows.slice(Math.min(...ends), Math.max(...ends) + 1).map(({ key }) => key)),
      );
    rangeStart.current = row.key;
    if (ctrlKey || metaKey) return setSelected(flipped(selected, row.key));
    setSelected(new Set([row.key]));
    const { locations, definition } = row.breakpoint;
    const at = row.location ?? locations.find(({ file }) => file) ?? requestedLine(definition);
    if (at?.file?.includes('/')) openSource(at.file, at.line);
  };

  /** The selection, if the row is in it, and otherwise the row. */
  const chosen = (row: BreakpointRow) =>
    (selected.has(row.key) ? rows.filter(({ key }) => selected.has(key)) : [row]).flatMap(
      ({ location, breakpoint }) => (location ? [] : breakpoint),
    );

  const onMenu = (row: BreakpointRow, at: Point) => {
    if (!selected.has(row.key)) setSelected(new Set([row.key]));
    const { location, breakpoint } = row;
    if (!location || chosen(row).length > 0) return showMenu(at, breakpointEntries(chosen(row)));
    const disabledBecause = breakpoint.definition.enabled
      ? undefined
      : 'Its breakpoint is disabled';
    showMenu(at, [
      [
        {
          label: location.enabled ? 'Disable Location' : 'Enable Location',
          disabledBecause,
          run: () => toggleEnabled(row),
        },
      ],
      [{ label: 'Delete', disabledBecause: 'Only its breakpoint can be deleted', run: () => {} }],
    ]);
  };

  const onKey = (row: BreakpointRow, { key, ctrlKey, metaKey }: KeyboardEvent) => {
    const ids = chosen(row).map(({ id }) => id);
    if (key === 'a' && (ctrlKey || metaKey)) setSelected(new Set(rows.map((each) => each.key)));
    else if (key === ' ' && row.location) toggleEnabled(row);
    else if (key === ' ')
      act('enableBreakpoints', { ids, enabled: !row.breakpoint.definition.enabled });
    else if (key === 'Delete' && ids.length > 0) act('removeBreakpoints', ids);
    else if (key === 'Delete')
      showHint('A location can be disabled, but only its breakpoint can be deleted');
    else return false;
    return true;
  };

  return (
    <>
      <Tree
        role="treegrid"
        label="Breakpoints"
        className={`breakpoints ${breakpoints.some(hasCondition) ? 'guarded' : ''}`}
        header={HEADER}
        rows={rows}
        render={(row) => <BreakpointCells row={row} onToggle={() => toggle(row)} />}
        isSelected={({ key }) => selected.has(key)}
        onToggle={toggle}
        onPick={pick}
        onActivate={({ breakpoint }) => editBreakpoint(breakpoint)}
        onMenu={onMenu}
        onKey={onKey}
      />
      {rows.length === 0 && (
        <Empty icon="debug-breakpoint-unverified">
          Press <kbd>F9</kbd> or click left of a line number to set a breakpoint.
        </Empty>
      )}
    </>
  );
}

export function BreakpointActions(): ReactNode {
  const more = () => [
    [menuEntry('enableAllBreakpoints'), menuEntry('disableAllBreakpoints')],
    [menuEntry('importBreakpoints'), menuEntry('exportBreakpoints')],
    [menuEntry('showSignals')],
  ];
  return (
    <>
      <CommandButton command="addBreakpoint" />
      <CommandButton command="addWatchpoint" />
      <CommandButton command="addCatchpoint" />
      <MenuButton icon="ellipsis" label="More Breakpoint Actions" entries={more} />
    </>
  );
}
