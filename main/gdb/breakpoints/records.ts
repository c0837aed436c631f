import { define, isStub } from '../../../app/breakpoint-rules';
import {
  type Breakpoint,
  type BreakpointLocation,
  CATCH_EVENTS,
  type Place,
  type Trigger,
} from '../../../app/model/breakpoints';
import { baseName } from '../../../app/paths';
import { numberOf, textOf, textsOf, tuplesOf } from '../mi/fields';
import type { MiTuple } from '../mi/parser';
import { parseStandIn } from './ada-hooks';
import { splitThread } from './conditions';

export function parseLocations(record: MiTuple): BreakpointLocation[] {
  const address = textOf(record, 'addr');
  const single = address?.startsWith('0x') ? [{ ...record, enabled: 'y' }] : [];
  const seen = new Map<string, number>();
  return (record.locations ? tuplesOf(record, 'locations') : single).map((tuple, index) => {
    const file = textOf(tuple, 'fullname') ?? textOf(tuple, 'file');
    const name = textOf(tuple, 'func') ?? /^<(.*?)(\+\d+)?>$/.exec(textOf(tuple, 'at') ?? '')?.[1];
    const place = `${name ?? ''} in ${baseName(file ?? '')}`;
    seen.set(place, (seen.get(place) ?? 0) + 1);
    const enabled = textOf(tuple, 'enabled') ?? 'y';
    const at = textOf(tuple, 'addr');
    return {
      index: index + 1,
      key: `${place} #${seen.get(place)}`,
      address: at?.startsWith('0x') ? at : undefined,
      function: name,
      file,
      line: numberOf(tuple, 'line'),
      enabled: !enabled.startsWith('n'),
      conditionInvalid: enabled.startsWith('N'),
    };
  });
}

/** Reads a location as gdb or a user writes it, and tells a plain line from other specs. */
export function parseOriginalLocation(spec: string, locations: BreakpointLocation[] = []): Place {
  const match =
    /^(?:-qualified )?-source (.+) -line (\d+)$/s.exec(spec) ??
    /^(?:-qualified )?(?![-*])(.*[./].*[^:]|.*\.):(\d+)$/s.exec(spec);
  if (!match) return { spec };
  const written = match[1]!.replace(/^(["'])(.*)\1$/s, '$2');
  const files = new Set(locations.flatMap((at) => at.file ?? []));
  const [only] = files;
  const isThatFile = files.size === 1 && baseName(only!) === baseName(written);
  return { file: isThatFile ? only! : written, line: Number(match[2]) };
}

function parseCatch(record: MiTuple): Trigger | undefined {
  const what = textOf(record, 'what') ?? '';
  const event = CATCH_EVENTS.find((name) => name === textOf(record, 'catch-type'));
  if (event === 'syscall' || event === 'signal') {
    const names = what.replace(/^<any signal>$/, 'all').replace(/^<.*>$/, '');
    return { kind: 'catch', event, argument: names.replaceAll(',', '') };
  }
  if (event) {
    const argument = textOf(record, 'regexp') ?? / matching (.*)$/.exec(what)?.[1] ?? '';
    return { kind: 'catch', event, argument };
  }
  if (!/\bAda\b/.test(what) || textOf(record, 'type')?.includes('watchpoint')) return undefined;
  if (what.includes('assertions')) return { kind: 'catch', event: 'assert', argument: '' };
  const argument = /`(.*)'/.exec(what)?.[1] ?? (what.startsWith('unhandled') ? 'unhandled' : '');
  return { kind: 'catch', event: what.includes('handlers') ? 'handlers' : 'exception', argument };
}

function parseTrigger(record: MiTuple, type: string, locations: BreakpointLocation[]): Trigger {
  if (type.includes('watchpoint')) {
    const what = textOf(record, 'what') ?? '';
    const access = type.startsWith('read') ? 'read' : type.startsWith('acc') ? 'access' : 'write';
    const expression = what.replace(/^-location /, '');
    return { kind: 'watch', expression, access, byLocation: expression !== what };
  }
  const caught = parseCatch(record);
  if (caught) return caught;
  const place = parseOriginalLocation(textOf(record, 'original-location') ?? '', locations);
  if (type.endsWith('tracepoint')) return { kind: 'trace', place, fast: type.startsWith('fast') };
  if (type !== 'dprintf') return { kind: 'code', place, hardware: type.startsWith('hw') };
  const script = textOf(record, 'script') ?? '';
  return { kind: 'log', place, format: /^printf (.*)$/s.exec(script)?.[1] ?? script };
}

export function standInOf(record: MiTuple): ReturnType<typeof parseStandIn> {
  return parseStandIn(textOf(record, 'original-location') ?? '', textOf(record, 'cond') ?? '');
}

export function parseBreakpoint(record: MiTuple): Breakpoint {
  const type = textOf(record, 'type') ?? 'breakpoint';
  const found = parseLocations(record);
  const standIn = standInOf(record);
  const trigger = standIn?.trigger ?? parseTrigger(record, type, found);
  const locations = 'place' in trigger ? found : [];
  const { thread, condition } = splitThread(standIn?.condition ?? textOf(record, 'cond') ?? '');
  const ignoreRemaining = numberOf(record, 'ignore') ?? 0;
  return {
    id: numberOf(record, 'number') ?? 0,
    type: trigger.kind === 'catch' ? 'catchpoint' : type,
    hits: numberOf(record, 'times') ?? 0,
    ignoreRemaining,
    pending: 'place' in trigger && !locations.some((at) => at.address),
    locations,
    definition: define(trigger, {
      enabled: textOf(record, 'enabled') === 'y',
      temporary: textOf(record, 'disp') === 'del',
      condition,
      thread: numberOf(record, 'thread') ?? thread,
      ignoreCount: ignoreRemaining,
      ...(record.pass && { passCount: numberOf(record, 'pass') }),
      commands: trigger.kind === 'log' ? [] : textsOf(record, 'script'),
      disabledLocations: locations
        .filter((at) => !at.enabled && at.address && !isStub(at))
        .map((at) => at.key),
    }),
  };
}
