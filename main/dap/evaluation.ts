import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import { UserError, messageOf } from '../../app/errors';
import { moduleAt } from '../../app/model/code';
import type { FrameRef } from '../../app/model/execution';
import { text } from '../../app/model/target';
import { mayHaveEffects } from '../gdb/values/value-text';
import type { Parts } from './adapter';
import {
  type Body,
  type Handlers,
  type RequestContext,
  count,
  handle,
  valueFormat,
} from './handler';
import { hovered } from './hover';
import { ValueNode } from './value-tree';
import { describeNode } from './variables';

type Result = Body<DebugProtocol.EvaluateResponse>;

const evaluation = z.object({
  expression: text,
  frameId: count.optional(),
  context: z.string().optional(),
  format: valueFormat,
  line: count.optional(),
  column: count.optional(),
  source: z.object({ path: text.optional() }).optional(),
});

const COMMAND_MARK = /^\s*>\s*/;
const INPUT_MARK = /^\s*< ?/;
const END_OF_FILE = '\x04';
/** A word and then arguments, as opposed to a word and then an operator: `n + 1` is never `next`. */
const COMMAND_SHAPE = /^[a-z][\w-]*(\/\w+)?(\s*$|\s+(?![-+*/%<>=!&|^?]+\s|[=[.]))/;
const FUNCTION_VALUE = /^\{.*\} 0x/;

const plainResult = (result: string): Result => ({ result, variablesReference: 0 });

/** Watches, hovers and the debug console. */
export function evaluationHandlers(parts: Parts): Handlers {
  const { session, ask, editor, stop, events, commands } = parts;

  async function evaluate(args: z.infer<typeof evaluation>, frame: FrameRef | null) {
    const { expression, context, format } = args;
    const allowCalls = context !== 'hover';
    const once = async (generation: number): Promise<Result> => {
      const node =
        (context === 'hover' && frame && (await hovered(parts, args, frame, generation))) ||
        (await ValueNode.evaluate(ask, { generation, frame, expression, allowCalls }));
      const { ref, problem, value: reason } = node.variable;
      if (problem === 'unreadable') throw new UserError(reason);
      const { value, ...rest } = await describeNode(parts, node, generation, format);
      if (context !== 'clipboard') return { result: value, ...rest };
      const shownAs = format?.hex ? 'hex' : 'natural';
      return { result: await ask.fullText({ generation, ref, format: shownAs }), ...rest };
    };
    if (!mayHaveEffects(expression)) return stop.read(once);
    parts.readAhead.dropValues();
    const result = await once(session.store.state.generation);
    // Editors evaluate their watches again when told this, so a watch must not cause it.
    if (context === 'repl') editor.invalidate('variables');
    return result;
  }

  async function runCommand(line: string, frame: FrameRef | null, request: RequestContext) {
    request.afterResponse(events.hold());
    return plainResult(await commands.run(line, frame));
  }

  /** The C library has private variables named `quit` and `next`, which gdb finds from anywhere. */
  async function isSystems(name: string, frame: FrameRef | null): Promise<boolean> {
    if (!frame) return false;
    const address = await stop
      .read((generation) => ask.locateMemory({ generation, frame, expression: `&${name}` }))
      .catch(() => undefined);
    const module = address && moduleAt(await ask.modules(undefined), BigInt(address));
    return !!module && !module.isProgram && /^(\/usr)?\/lib/.test(module.path);
  }

  /** What is no expression is tried as a command, so a variable `n` hides the command `n`. */
  async function interpret(
    args: z.infer<typeof evaluation>,
    frame: FrameRef | null,
    request: RequestContext,
  ): Promise<Result> {
    const line = args.expression.trim();
    if (COMMAND_MARK.test(line)) return runCommand(line.replace(COMMAND_MARK, ''), frame, request);
    if (!COMMAND_SHAPE.test(line)) return evaluate(args, frame);

    let asExpression: () => Result;
    try {
      const result = await evaluate(args, frame);
      const isCommand =
        /^\w+$/.test(line) &&
        (FUNCTION_VALUE.test(result.result) || (await isSystems(line, frame)));
      if (!isCommand) return result;
      asExpression = () => result;
    } catch (error) {
      if (!/No symbol|syntax error|no debug info|no value|type name/i.test(messageOf(error)))
        throw error;
      asExpression = () => {
        throw error;
      };
    }
    return runCommand(line, frame, request).catch((error: unknown) => {
      if (/^(Undefined command|Ambiguous command|This needs gdb)/.test(messageOf(error)))
        return asExpression();
      throw error;
    });
  }

  async function complete(typed: string, frame: FrameRef | null): Promise<string[]> {
    const runner = session.current.engine.commands;
    if (!runner) {
      if (!frame) return [];
      const locals = await stop.read((generation) => ask.locals({ generation, frame }));
      const stem = typed.replace(/\w*$/, '');
      return locals.map(({ name }) => stem + name).filter((line) => line.startsWith(typed));
    }
    const completeAfter = async (prefix: string, line: string, mark = '') =>
      (await runner.complete(frame, prefix + line)).map((all) => mark + all.slice(prefix.length));
    const mark = COMMAND_MARK.exec(typed)?.[0];
    if (mark) return completeAfter('', typed.slice(mark.length), mark);
    const asCommand = COMMAND_SHAPE.test(typed) ? await completeAfter('', typed) : [];
    if (asCommand.length > 0 && typed.includes(' ')) return asCommand;
    return [...(await completeAfter('print ', typed)), ...asCommand];
  }

  return {
    evaluate: handle('query', evaluation.shape, (args, request) => {
      if (args.context === 'repl' && INPUT_MARK.test(args.expression)) {
        const line = args.expression.replace(INPUT_MARK, '');
        session.terminalInput('program', line === '^D' ? END_OF_FILE : `${line}\n`);
        return plainResult('');
      }
      const frame = stop.optionalFrame(args.frameId);
      return args.context === 'repl' ? interpret(args, frame, request) : evaluate(args, frame);
    }),

    completions: handle(
      'query',
      { text, column: count, line: count.optional(), frameId: count.optional() },
      async (args): Promise<Body<DebugProtocol.CompletionsResponse>> => {
        const row = args.line === undefined ? 0 : editor.lineFromEditor(args.line) - 1;
        const typed = (args.text.split('\n')[row] ?? '').slice(0, args.column - editor.firstColumn);
        if (INPUT_MARK.test(typed)) return { targets: [] };
        const lines = await complete(typed, stop.optionalFrame(args.frameId));
        // Editors disagree about what `start` counts from, and all replace the last word without it.
        const word = /\w*$/.exec(typed)![0];
        const stem = typed.slice(0, typed.length - word.length);
        const words = lines.flatMap((line) =>
          line.startsWith(typed) ? line.slice(stem.length) : [],
        );
        return { targets: [...new Set(words)].map((label) => ({ label })) };
      },
    ),
  };
}
