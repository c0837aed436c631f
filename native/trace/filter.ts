import { UserError } from '../../app/errors';
import type { Column } from './column';
import type { Trace } from './trace';

export type Test = (frame: number) => boolean;

const ORDERS: Record<string, (difference: number) => boolean> = {
  '==': (difference) => difference === 0,
  '=': (difference) => difference === 0,
  '!=': (difference) => difference !== 0,
  '<': (difference) => difference < 0,
  '<=': (difference) => difference <= 0,
  '>': (difference) => difference > 0,
  '>=': (difference) => difference >= 0,
};
const CONDITION = /^\s*(==|!=|<=|>=|[=<>~])\s*("(?:[^"\\]|\\.)*"|[^\s&|]+)\s*(&&|\|\||$)/;
const EXAMPLE = 'Write a column, one of == != < <= > >= ~, and a value, as in frame > 10.';

/** The nearest double, and what a 64-bit integer has beyond it. */
function parseNumber(text: string): [nearest: number, rest: number] | undefined {
  const [, sign, digits] = /^([-+]?)(\d+|0x[\da-f]+)$/i.exec(text) ?? [];
  if (!digits || digits.length > 40)
    return Number.isFinite(Number(text)) ? [Number(text), 0] : undefined;
  const exact = BigInt(digits) * (sign === '-' ? -1n : 1n);
  return [Number(exact), Number(exact - BigInt(Number(exact)))];
}

function testOf(
  trace: Trace,
  column: Column | 'frame' | 'tracepoint',
  operator: string,
  operand: string,
): Test {
  const holds = ORDERS[operator];
  const isQuoted = operand.startsWith('"');
  const number = isQuoted ? undefined : parseNumber(operand);
  if (typeof column === 'string') {
    if (!holds || !number) throw new UserError(`${column} is a number. Compare it with one.`);
    return column === 'frame'
      ? (frame) => holds(frame - number[0])
      : (frame) => holds(trace.siteOf(frame).tracepoint - number[0]);
  }
  if (holds && number && column.isNumeric) {
    const [nearest, rest] = number;
    // So that 0.1 finds the float that the program wrote as 0.1.
    const single = Math.fround(nearest);
    return (frame) => {
      const difference = column.values[frame]! - (column.isSingle(frame) ? single : nearest);
      return !Number.isNaN(difference) && holds(difference || column.restAt(frame) - rest);
    };
  }
  const wanted = isQuoted ? operand.slice(1, -1).replace(/\\(.)/g, '$1') : operand;
  return (frame) => {
    const { kind, text } = trace.cell(column, frame);
    if (kind === 'missing' && wanted !== text) return wanted === 'unavailable' && operator === '!=';
    return holds ? holds(text === wanted ? 0 : text < wanted ? -1 : 1) : text.includes(wanted);
  };
}

/** Reads conditions such as `total > 5 && name ~ "ab" || frame == 0`. Throws a UserError. */
export function parseFilter(trace: Trace, filter: string): Test {
  // A column's name is an expression, so it may hold operators, and the longest that fits is meant.
  const names = [...trace.columns.map(({ name }) => name), 'frame', 'tracepoint'].sort(
    (a, b) => b.length - a.length,
  );
  const alternatives: Test[][] = [[]];
  for (let rest = filter.trim(); rest;) {
    const name = names.find(
      (each) => rest.startsWith(each) && CONDITION.test(rest.slice(each.length)),
    );
    if (!name) throw new UserError(`"${rest}" is not a condition. ${EXAMPLE}`);
    const [whole, operator = '', operand = '', joint] = CONDITION.exec(rest.slice(name.length))!;
    const column =
      trace.columns.find((each) => each.name === name) ?? (name as 'frame' | 'tracepoint');
    alternatives.at(-1)!.push(testOf(trace, column, operator, operand));
    rest = rest.slice(name.length + whole.length).trim();
    if (joint === '||' && rest) alternatives.push([]);
  }
  return (frame) => alternatives.some((tests) => tests.every((test) => test(frame)));
}
