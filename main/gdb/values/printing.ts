import type { FrameRef } from '../../../app/model/execution';
import type { ValueFormat } from '../../../app/model/variables';
import { GdbError } from '../mi/connection';
import { cli } from '../mi/quoting';
import type { GdbStack } from '../stack';
import { arrayLength } from './value-text';

const LETTERS = { natural: '', hex: '/x', decimal: '/d', binary: '/t' };

/** The NULs at the end of an array of characters. */
const PADDING = /(?<!\\)(\\000)+"(?=[,}.]|$)|", '\\000' <repeats \d+ times>(?!, ["'])/g;

export interface Limits {
  elements: number;
  depth: number;
}
const ROW: Limits = { elements: 12, depth: 2 };
const TEXT_ROW: Limits = { elements: 200, depth: 2 };
export const COPY: Limits = { elements: 10_000, depth: 20 };

export interface Printable {
  frame: FrameRef | null;
  expression: string;
  type: string;
  allowCalls: boolean;
}

/** Prints a value within limits, so that no garbage or huge value can keep gdb busy. */
export async function print(
  stack: GdbStack,
  value: Printable,
  format: ValueFormat,
  limits = ROW,
): Promise<string> {
  const isText = /^(const )?(std::(__cxx11::)?w?string|(unsigned )?char \[\d+\])/.test(value.type);
  const { elements, depth } = isText && limits === ROW ? TEXT_ROW : limits;
  const settings = [
    `print elements ${elements}`,
    `print max-depth ${depth}`,
    'print static-members off',
  ];
  // The row of a base class is to show just that class.
  if (/^[(*]+(class|struct) /.test(value.expression)) settings.push('print object off');
  if (!value.allowCalls) settings.push('may-call-functions off');
  const output = async (expression: string) =>
    (await stack.request(value.frame, cli(`output${LETTERS[format]} ${expression}`, settings)))
      .output;

  let text: string;
  try {
    text = await output(`(${value.expression})`);
  } catch (error) {
    if (!(error instanceof GdbError) || !error.message.includes('max-value-size')) throw error;
    const start = Math.min(elements + 1, arrayLength(value.type) ?? 0);
    // gdb reads all of a value before it prints any, so a huge array is printed by its start.
    text = await output(`(${value.expression})[0]@${start}`)
      .catch(() => output(`(${value.expression})[0]@1`))
      .then(
        (head) => head.replace(/(\.\.\.)?(\}?)$/, '...$2'),
        () => '{...}',
      );
  }
  const isCutText = limits === ROW && !isText && /^(\S+ )?L?".*\.\.\.$/.test(text);
  if (isCutText) return print(stack, value, format, TEXT_ROW);
  return format === 'binary' && /^[01]+$/.test(text) ? `0b${text}` : text.replace(PADDING, '"');
}
