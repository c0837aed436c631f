import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import { define } from '../../app/breakpoint-rules';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import { text } from '../../app/model/target';
import { countOf } from '../../app/wording';
import { mayHaveEffects } from '../gdb/values/value-text';
import type { Parts } from './adapter';
import type { Wish } from './breakpoint-table';
import { guards } from './breakpoints';
import { type Body, type Handlers, count, handle, listOf } from './handler';
import { addressAt, parseAddress } from './memory';

type Info = Body<DebugProtocol.DataBreakpointInfoResponse>;

const ACCESS = { write: 'write', read: 'read', readWrite: 'access' } as const;
const accessTypes = ['write', 'read', 'readWrite'] as const;
const dataBreakpoint = z.object({
  dataId: text,
  accessType: z.enum(accessTypes).default('write'),
  ...guards,
});

const question = z.object({
  name: text,
  variablesReference: count.optional(),
  frameId: count.optional(),
  asAddress: z.boolean().optional(),
  bytes: z.int().positive().optional(),
});

/** An expression, after the thread and frame that give it its meaning. */
const dataIdOf = (frame: FrameRef | null, expression: string) =>
  frame ? `${frame.threadId}.${frame.level}: ${expression}` : expression;

function wishFor(given: z.infer<typeof dataBreakpoint>): Wish {
  const { dataId, accessType, condition, hitCondition = '' } = given;
  const [, thread, level, expression = dataId] = /^(\d+)\.(\d+): (.*)$/s.exec(dataId) ?? [];
  // A member is watched where it lies, even once the pointer that led to it has changed or gone.
  const byLocation = /->|\*|\[/.test(expression);
  const access = ACCESS[accessType];
  return {
    key: JSON.stringify([dataId, accessType, condition, hitCondition]),
    stopReason: 'data breakpoint',
    hitCondition,
    frame: thread ? { threadId: Number(thread), level: Number(level) } : undefined,
    define: () => define({ kind: 'watch', expression, access, byLocation }, { condition }),
  };
}

/** Watchpoints. */
export function dataBreakpointHandlers(parts: Parts): Handlers {
  const { ask, stop, breakpoints } = parts;

  async function describe(args: z.infer<typeof question>, generation: number): Promise<Info> {
    const { name, variablesReference, bytes } = args;
    const container = variablesReference ? stop.container(variablesReference) : undefined;
    const frame = container?.frame ?? stop.optionalFrame(args.frameId);
    let expression = name;
    let address = args.asAddress ? addressAt(parseAddress(name), 0) : undefined;
    if (container) {
      const { ref } = await (await container.find(name, generation)).current(generation);
      expression = await ask.expressionOf({ generation, ref });
    }
    if (!address && mayHaveEffects(expression)) {
      // gdb writes a cast into the path to a member of a base class, which looks like a call.
      if (!container) throw new UserError('An expression that calls or assigns cannot be watched.');
    } else if (!address) {
      const variable = await ask.evaluate({ generation, frame, expression, allowCalls: false });
      if (variable.problem) throw new UserError(variable.value);
    }
    if (!address && bytes && frame)
      address = await ask.locateMemory({ generation, frame, expression: `&(${expression})` });
    return {
      dataId: address
        ? `*(unsigned char (*)[${bytes ?? 1}]) ${address}`
        : dataIdOf(frame, expression),
      description: address ? `${countOf(bytes ?? 1, 'byte')} at ${address}` : expression,
      accessTypes: [...accessTypes],
      canPersist: false,
    };
  }

  return {
    dataBreakpointInfo: handle('query', question.shape, (args) =>
      stop
        .read((generation) => describe(args, generation))
        .catch((error: unknown): Info => {
          if (error instanceof UserError) return { dataId: null, description: error.message };
          throw error;
        }),
    ),
    setDataBreakpoints: handle('inTurn', { breakpoints: listOf(dataBreakpoint) }, async (args) => ({
      breakpoints: await breakpoints.replace('data', args.breakpoints.map(wishFor)),
    })),
  };
}
