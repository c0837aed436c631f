import type {
  Breakpoint,
  CatchEvent,
  CodeLocation,
  Definition,
  Place,
  Trigger,
} from './model/breakpoints';
import type { SourceLine } from './model/execution';
import { baseName } from './paths';

export function define(trigger: Trigger, options: Partial<Definition> = {}): Definition {
  return {
    trigger,
    enabled: true,
    temporary: false,
    condition: '',
    ignoreCount: 0,
    commands: [],
    disabledLocations: [],
    ...options,
  };
}

export function breakAt(place: Place, options?: Partial<Definition>): Definition {
  return define({ kind: 'code', place, hardware: false }, options);
}

export function placeOf({ trigger }: Definition): Place | undefined {
  return 'place' in trigger ? trigger.place : undefined;
}

export function requestedLine(definition: Definition): SourceLine | undefined {
  const place = placeOf(definition);
  return place && 'line' in place ? place : undefined;
}

export function movedTo(definition: Definition, place: Place): Definition {
  const { trigger } = definition;
  return 'place' in trigger ? { ...definition, trigger: { ...trigger, place } } : definition;
}

export function parsePlace(spec: string): Place {
  const match = /^([^-*'"\s].*[^:]):(\d+)$/.exec(spec.trim());
  return match && /[./]/.test(match[1]!) && Number(match[2]) > 0
    ? { file: match[1]!, line: Number(match[2]) }
    : { spec: spec.trim() };
}

export function placeText(place: Place): string {
  return 'spec' in place ? place.spec : `${place.file}:${place.line}`;
}

export const CATCH_LABELS: Record<CatchEvent, string> = {
  throw: 'C++ throw',
  rethrow: 'C++ rethrow',
  catch: 'C++ catch',
  exception: 'Ada exception',
  handlers: 'Ada exception handler',
  assert: 'Ada assertion',
  syscall: 'System call',
  signal: 'Signal',
  fork: 'fork',
  vfork: 'vfork',
  exec: 'exec',
  load: 'Library load',
  unload: 'Library unload',
};

export function describeTrigger(trigger: Trigger): string {
  switch (trigger.kind) {
    case 'code':
    case 'log':
    case 'trace':
      return 'spec' in trigger.place
        ? trigger.place.spec
        : `${baseName(trigger.place.file)}:${trigger.place.line}`;
    case 'watch':
      return trigger.byLocation ? `${trigger.expression} (by location)` : trigger.expression;
    case 'catch':
      return CATCH_LABELS[trigger.event] + (trigger.argument && `: ${trigger.argument}`);
  }
}

/** Until a library is loaded, gdb puts a breakpoint on the program's stub for its function. */
export const isStub = (at: CodeLocation) => !!at.function?.endsWith('@plt');

/** The lines of a file at which a breakpoint stops; where it has no code, the one asked for. */
export function linesIn(file: string, { locations, definition }: Breakpoint): number[] {
  const bound = locations.flatMap((at) => (at.file === file && at.line ? [at.line] : []));
  if (bound.length > 0) return [...new Set(bound)];
  const asked = requestedLine(definition);
  const isHere = asked && (asked.file === file || file.endsWith(`/${asked.file}`));
  return isHere && !locations.some((at) => at.file) ? [asked.line] : [];
}

/** The line that was asked for, if gdb put the breakpoint on another. */
export function movedFrom({ definition, locations }: Breakpoint): number | undefined {
  const asked = requestedLine(definition)?.line;
  const bound = locations.filter((at) => at.line);
  return bound.length > 0 && !bound.some((at) => at.line === asked) ? asked : undefined;
}
