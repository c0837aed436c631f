import type { StopReason } from '../../app/model/execution';
import { numberOf, textOf, textsOf, tupleOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { tidyValue } from './values/value-text';

/** Reads the reason out of a *stopped record. */
export function parseStopReason(data: MiTuple): StopReason {
  const text = (key: string) => textOf(data, key);
  const breakpointId = numberOf(data, 'bkptno');
  const caught = (event: string): StopReason => ({ kind: 'catch', breakpointId, event });
  const syscall = () => text('syscall-name') ?? text('syscall-number');

  switch (textsOf(data, 'reason')[0]) {
    case 'breakpoint-hit':
      if (text('exception-name')) return caught(`the exception ${text('exception-name')}`);
      return { kind: 'breakpoint', breakpointId: breakpointId ?? 0 };
    case 'watchpoint-trigger':
    case 'read-watchpoint-trigger':
    case 'access-watchpoint-trigger':
      return parseWatchpointHit(data);
    case 'watchpoint-scope':
      return { kind: 'watchpoint-scope', breakpointId: numberOf(data, 'wpnum') ?? 0 };
    case 'function-finished': {
      const value = text('return-value');
      return {
        kind: 'returned',
        value: value && tidyValue(value),
        expression: text('gdb-result-var'),
      };
    }
    case 'end-stepping-range':
    case 'location-reached':
      return { kind: 'step' };
    case 'signal-received':
      return {
        kind: 'signal',
        name: text('signal-name') ?? '',
        meaning: text('signal-meaning') ?? '',
      };
    case 'exited-normally':
      return { kind: 'exit', code: 0 };
    case 'exited':
      return { kind: 'exit', code: parseInt(text('exit-code') ?? '0', 8) };
    case 'exited-signalled':
      return { kind: 'exit', signal: text('signal-name') };
    case 'fork':
    case 'vfork':
      return caught(`a ${text('reason')}, which made process ${text('newpid')}`);
    case 'exec':
      return caught(`an exec of ${text('new-exec')}`);
    case 'syscall-entry':
      return caught(`a call to the system call ${syscall()}`);
    case 'syscall-return':
      return caught(`a return from the system call ${syscall()}`);
    case 'solib-event': {
      const [change, key] = data.added ? ['loading', 'added'] : ['unloading', 'removed'];
      return caught(`the ${change} of ${textsOf(data, key).join(', ') || 'a library'}`);
    }
    default:
      return { kind: 'other' };
  }
}

function parseWatchpointHit(data: MiTuple): StopReason {
  const watchpoint =
    tupleOf(data, 'wpt') ?? tupleOf(data, 'hw-rwpt') ?? tupleOf(data, 'hw-awpt') ?? {};
  const values = tupleOf(data, 'value') ?? {};
  const old = textOf(values, 'old');
  return {
    kind: 'watchpoint',
    breakpointId: numberOf(watchpoint, 'number') ?? 0,
    expression: (textOf(watchpoint, 'exp') ?? '').replace(/^-location /, ''),
    old: old && tidyValue(old),
    value: tidyValue(textOf(values, 'new') ?? textOf(values, 'value') ?? ''),
  };
}
