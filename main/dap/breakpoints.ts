import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import { breakAt, define } from '../../app/breakpoint-rules';
import { UserError } from '../../app/errors';
import { messageToDprintfFormat } from '../../app/log-message';
import { text } from '../../app/model/target';
import type { Parts } from './adapter';
import type { Wish } from './breakpoint-table';
import { EXCEPTION_FILTERS } from './capabilities';
import { sourceSchema } from './editor';
import { type Body, type Handlers, count, handle, listOf } from './handler';
import { addressAt, parseAddress } from './memory';

export const guards = { condition: text.trim().default(''), hitCondition: text.optional() };

const sourceBreakpoint = z.object({ line: count, logMessage: text.optional(), ...guards });
const functionBreakpoint = z.object({ name: text, ...guards });
const instructionBreakpoint = z.object({
  instructionReference: text,
  offset: z.int().default(0),
  ...guards,
});
const exceptionFilter = z.object({ filterId: text, condition: guards.condition });

function exceptionWish({ filterId, condition }: z.infer<typeof exceptionFilter>): Wish {
  return {
    key: JSON.stringify([filterId, condition]),
    stopReason: 'exception',
    define: () => {
      const event = EXCEPTION_FILTERS.find((name) => name === filterId);
      if (!event)
        throw new UserError(`"${filterId}" is no filter. Use ${EXCEPTION_FILTERS.join(', ')}.`);
      const [, argument = '', rest = ''] = /^type (\w.*?)(?: if (.+))?$/.exec(condition) ?? [];
      return define({ kind: 'catch', event, argument }, { condition: argument ? rest : condition });
    },
  };
}

/** The requests for breakpoints in code, and on exceptions. */
export function breakpointHandlers({ session, server, editor, breakpoints }: Parts): Handlers {
  const replace = async (set: string, wishes: Wish[]) => ({
    breakpoints: await breakpoints.replace(set, wishes),
  });

  function sourceWish(file: string, given: z.infer<typeof sourceBreakpoint>): Wish {
    const { condition, hitCondition = '', logMessage = '' } = given;
    const line = editor.lineFromEditor(given.line);
    return {
      key: JSON.stringify([condition, hitCondition, logMessage]),
      line,
      stopReason: 'breakpoint',
      hitCondition,
      define: () => {
        if (line < 1) throw new UserError('There is no line 0; lines count from 1.');
        const place = { file, line };
        if (!logMessage) return breakAt(place, { condition });
        const format = messageToDprintfFormat(logMessage);
        return define({ kind: 'log', place, format }, { condition });
      },
    };
  }

  return {
    setBreakpoints: handle(
      'inTurn',
      {
        source: sourceSchema,
        breakpoints: listOf(sourceBreakpoint).optional(),
        lines: listOf(count).default([]),
      },
      ({ source, breakpoints: given, lines }) => {
        const file = editor.fileOf(source);
        const wanted = given ?? lines.map((line) => ({ line, condition: '' }));
        return replace(
          `file ${file}`,
          wanted.map((one) => sourceWish(file, one)),
        );
      },
    ),

    setFunctionBreakpoints: handle('inTurn', { breakpoints: listOf(functionBreakpoint) }, (args) =>
      replace(
        'functions',
        args.breakpoints.map(({ name, condition, hitCondition = '' }) => ({
          key: JSON.stringify([name, condition, hitCondition]),
          stopReason: 'function breakpoint',
          hitCondition,
          define: () => breakAt({ spec: name }, { condition }),
        })),
      ),
    ),

    setInstructionBreakpoints: handle(
      'inTurn',
      { breakpoints: listOf(instructionBreakpoint) },
      (args) =>
        replace(
          'instructions',
          args.breakpoints.map(
            ({ instructionReference, offset, condition, hitCondition = '' }) => ({
              key: JSON.stringify([instructionReference, offset, condition, hitCondition]),
              stopReason: 'instruction breakpoint',
              hitCondition,
              define: () => {
                const address = addressAt(parseAddress(instructionReference), offset);
                return breakAt({ spec: `*${address}` }, { condition });
              },
            }),
          ),
        ),
    ),

    setExceptionBreakpoints: handle(
      'inTurn',
      { filters: listOf(text), filterOptions: listOf(exceptionFilter).default([]) },
      ({ filters, filterOptions }) => {
        const plain = filters.map((filterId) => ({ filterId, condition: '' }));
        return replace('exceptions', [...plain, ...filterOptions].map(exceptionWish));
      },
    ),

    breakpointLocations: handle(
      'query',
      { source: sourceSchema, line: count, endLine: count.optional() },
      async (args): Promise<Body<DebugProtocol.BreakpointLocationsResponse>> => {
        // Editors ask as they send their breakpoints, while the program may still be loading.
        await server.turn;
        if (!session.store.state.capabilities.includes('breakpoints')) return { breakpoints: [] };
        const lines = await session.live.engine.sources.lines(editor.fileOf(args.source));
        return {
          breakpoints: lines
            .map((line) => ({ line: editor.lineToEditor(line) }))
            .filter(({ line }) => line >= args.line && line <= (args.endLine ?? args.line)),
        };
      },
    ),
  };
}
