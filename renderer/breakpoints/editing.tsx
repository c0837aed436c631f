import { breakAt, define } from '../../app/breakpoint-rules';
import type { Breakpoint, Trigger } from '../../app/model/breakpoints';
import type { SourceLine } from '../../app/model/execution';
import { menuEntry, whyNot } from '../commands/run';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { editTracepoints, isTracepoint } from '../trace/commands';
import type { MenuEntry } from '../ui/context-menu';
import { showDialog } from '../ui/dialog';
import { CatchpointDialog } from './catchpoint-dialog';
import { CodeBreakpointDialog } from './code-breakpoint-dialog';
import { CommandsDialog } from './commands-dialog';
import { WatchpointDialog } from './watchpoint-dialog';

export function editBreakpoint(breakpoint: Breakpoint): void {
  const { id, definition } = breakpoint;
  const { trigger } = definition;
  if (trigger.kind === 'trace') reportFailure(editTracepoints([breakpoint]));
  else if (trigger.kind === 'watch')
    showDialog(<WatchpointDialog id={id} initial={definition} trigger={trigger} />);
  else if (trigger.kind === 'catch')
    showDialog(<CatchpointDialog id={id} initial={definition} trigger={trigger} />);
  else
    showDialog(
      <CodeBreakpointDialog id={id} initial={definition} trigger={trigger} focus="condition" />,
    );
}

export function newCodeBreakpoint(at?: SourceLine, kind: 'code' | 'log' = 'code'): void {
  const place = at ?? { spec: '' };
  const trigger = kind === 'log' ? { kind, place, format: '' } : { kind, place, hardware: false };
  showDialog(
    <CodeBreakpointDialog
      initial={breakAt(place)}
      trigger={trigger}
      focus={!at ? 'location' : kind === 'log' ? 'message' : 'condition'}
    />,
  );
}

export function newWatchpoint(): void {
  const trigger: Trigger = { kind: 'watch', expression: '', access: 'write', byLocation: false };
  showDialog(<WatchpointDialog initial={define(trigger)} trigger={trigger} />);
}

export function newCatchpoint(): void {
  const trigger: Trigger = { kind: 'catch', event: 'throw', argument: '' };
  showDialog(<CatchpointDialog initial={define(trigger)} trigger={trigger} />);
}

export function breakpointEntries(chosen: Breakpoint[]): (MenuEntry | false)[][] {
  const ids = chosen.map(({ id }) => id);
  const [first] = chosen;
  if (!first) return [];
  const { group } = first.definition;
  const disabledBecause = whyNot('addBreakpoint');
  const entry = (label: string, run: MenuEntry['run'], shortcut?: string) => ({
    label,
    run,
    shortcut,
    disabledBecause,
  });
  const inGroup = useSession
    .getState()
    .breakpoints.filter(({ definition }) => definition.group === group);
  const commandable = chosen.filter(
    ({ definition }) => !['log', 'trace'].includes(definition.trigger.kind),
  );
  return [
    [
      chosen.length === 1 && entry('Edit…', () => editBreakpoint(first)),
      chosen.length > 1 &&
        chosen.every(isTracepoint) &&
        entry('Edit…', () => editTracepoints(chosen)),
      commandable.length > 0 &&
        entry('Set Commands…', () => showDialog(<CommandsDialog breakpoints={commandable} />)),
    ],
    [
      chosen.some(({ definition }) => !definition.enabled) &&
        entry('Enable', () => request('enableBreakpoints', { ids, enabled: true })),
      chosen.some(({ definition }) => definition.enabled) &&
        entry('Disable', () => request('enableBreakpoints', { ids, enabled: false })),
    ],
    [
      entry('Delete', () => request('removeBreakpoints', ids)),
      !!group &&
        entry(`Delete All That Match ${group}`, () =>
          request(
            'removeBreakpoints',
            inGroup.map(({ id }) => id),
          ),
        ),
    ],
  ];
}

/** For a line of source, with the breakpoints that are on it. */
export function lineEntries(at: SourceLine, here: Breakpoint[]): (MenuEntry | false)[] {
  if (here.length > 0)
    return breakpointEntries(here)
      .flat()
      .map(
        (entry) =>
          entry && {
            ...entry,
            label: entry.label.replace(
              /^(Edit|Enable|Disable|Delete)(…?)$/,
              `$1 ${here.every(isTracepoint) ? 'Tracepoint' : 'Breakpoint'}$2`,
            ),
          },
      );
  const disabledBecause = whyNot('addBreakpoint');
  return [
    { ...menuEntry('toggleBreakpoint'), label: 'Add Breakpoint' },
    { label: 'Add Conditional Breakpoint…', disabledBecause, run: () => newCodeBreakpoint(at) },
    { label: 'Add Log Point…', disabledBecause, run: () => newCodeBreakpoint(at, 'log') },
  ];
}

export function watchpointEntries(expressionOf: () => Promise<string>): MenuEntry[] {
  if (whyNot('addWatchpoint')) return [];
  const entry = (label: string, access: 'write' | 'read' | 'access', byLocation = false) => ({
    label,
    run: async () =>
      request(
        'addBreakpoint',
        define({ kind: 'watch', expression: await expressionOf(), access, byLocation }),
      ),
  });
  return [
    entry('Break on Write', 'write'),
    entry('Break on Read', 'read'),
    entry('Break on Access', 'access'),
    entry('Break on Write to This Location', 'write', true),
  ];
}
