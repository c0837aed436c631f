import { UserError } from '../../app/errors';
import { hoveredValue } from '../../app/hover/hovered-value';
import type { FrameRef } from '../../app/model/execution';
import type { Parts } from './adapter';
import { ValueNode } from './value-tree';

interface HoverArguments {
  expression: string;
  line?: number;
  column?: number;
  source?: { path?: string };
}

/** What an expression means where it is written. Undefined unless the editor says where that is. */
export async function hovered(
  { ask, editor }: Parts,
  { expression, source, ...place }: HoverArguments,
  frame: FrameRef,
  generation: number,
): Promise<ValueNode | undefined> {
  if (!source?.path || place.line === undefined) return undefined;
  const path = editor.fileOf({ path: source.path });
  const line = editor.lineFromEditor(place.line);
  const file = await ask.readSource(path);
  const text = 'text' in file ? file.text : '';
  // Editors differ on whether the column is the expression's or the pointer's.
  const pointer = (place.column ?? Infinity) - editor.firstColumn;
  const column = (text.split('\n')[line - 1] ?? '').lastIndexOf(expression, pointer) + 1;
  if (column === 0) return undefined;

  const { threadId, level } = frame;
  const find = async (generation: number) => {
    const frames = async (from: number, count: number) =>
      ask.frames({ generation, threadId, from, count });
    const [selected] = (await frames(level, 1)).frames;
    if (!selected) return undefined;
    return hoveredValue({ expression, path, line, column }, text, {
      threadId,
      selected,
      frames: (count) => frames(0, count),
      locals: async (frame) => ask.locals({ generation, frame }),
      evaluate: async (frame, expression) =>
        ask.evaluate({ generation, frame, expression, allowCalls: false }),
      expressionOf: async ({ ref }) => ask.expressionOf({ generation, ref }),
    });
  };
  const variable = await find(generation);
  if (!variable) throw new UserError(`${expression} does not exist where the program is now.`);
  return new ValueNode(ask, frame, { variable, generation }, find);
}
