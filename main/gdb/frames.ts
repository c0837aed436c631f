import type { Frame } from '../../app/model/execution';
import { numberOf, textOf } from './mi/fields';
import type { MiTuple } from './mi/parser';

const BOUNDARIES: Record<string, Frame['kind']> = {
  '<signal handler called>': 'signal',
  '<function called from gdb>': 'debugger-call',
};

export function parseFrame(tuple: MiTuple): Frame {
  const name = textOf(tuple, 'func');
  return {
    level: numberOf(tuple, 'level') ?? 0,
    pc: textOf(tuple, 'addr') ?? '0x0',
    function: name === '??' ? undefined : name,
    file: textOf(tuple, 'fullname') ?? textOf(tuple, 'file'),
    line: numberOf(tuple, 'line'),
    library: textOf(tuple, 'from'),
    kind: name?.startsWith('<') ? BOUNDARIES[name] : undefined,
  };
}
