import './marks.css';
import { movedFrom } from '../../app/breakpoint-rules';
import { toLogMessage } from '../../app/log-message';
import type { Breakpoint } from '../../app/model/breakpoints';
import { countOf } from '../../app/wording';

export type Mark =
  'bound' | 'conditional' | 'log' | 'trace' | 'pending' | 'disabled' | 'gone' | 'moved';

export function markOf({ definition, pending, parked }: Breakpoint): Mark {
  if (parked && parked.cause !== 'needs-process') return 'gone';
  if (!definition.enabled) return 'disabled';
  if (pending) return 'pending';
  const { kind } = definition.trigger;
  if (kind === 'log' || kind === 'trace') return kind;
  return definition.condition || definition.ignoreCount || definition.thread
    ? 'conditional'
    : 'bound';
}

/** All that decides whether a hit stops the program. */
export function guardsOf({
  definition: { condition, thread, passCount },
  ignoreRemaining,
}: Breakpoint): string[] {
  return [
    condition,
    thread && `thread ${thread}`,
    passCount && `pass count ${passCount}`,
    ignoreRemaining && `ignore ${ignoreRemaining}`,
  ].filter((guard): guard is string => !!guard);
}

/** What a breakpoint does and, above all, why it might not fire. */
export function explain(breakpoint: Breakpoint): string {
  const { id, definition, parked, pending, locations, ignoreRemaining } = breakpoint;
  const { trigger, enabled, condition, thread, commands, temporary } = definition;
  if (parked) return parked.reason;
  const count = (test: (at: (typeof locations)[number]) => boolean) =>
    locations.filter(test).length;
  const [off, invalid, asked] = [
    count((at) => !at.enabled),
    count((at) => at.conditionInvalid),
    movedFrom(breakpoint),
  ];
  const sentences = [
    trigger.kind === 'log'
      ? `Log point ${id} prints: ${toLogMessage(trigger.format)}`
      : `${trigger.kind === 'trace' ? 'Tracepoint' : 'Breakpoint'} ${id}.`,
    !enabled && 'It is disabled.',
    pending &&
      'It is pending: no loaded code has this location. It binds when a library that has it is loaded.',
    asked && `gdb moved it from line ${asked}, which has no code.`,
    condition && `It fires only if ${condition}.`,
    thread && `It fires only in thread ${thread}.`,
    ignoreRemaining && `It ignores the next ${countOf(ignoreRemaining, 'hit')}.`,
    off && `It is switched off at ${countOf(off, 'location')}.`,
    invalid && `Its condition is invalid at ${countOf(invalid, 'location')}.`,
    temporary && 'It is deleted when hit.',
    commands.length && `It runs: ${commands.join('; ')}`,
  ];
  return sentences.filter(Boolean).join(' ');
}
