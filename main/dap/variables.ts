import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import { UserError } from '../../app/errors';
import { text } from '../../app/model/target';
import { mayHaveEffects } from '../gdb/values/value-text';
import type { Parts } from './adapter';
import { type Body, type Handlers, count, handle, valueFormat } from './handler';
import { referenceToValue } from './memory';
import { Registers, localsOf } from './scopes';
import { type PlainRow, type Row, ValueNode } from './value-tree';

type Format = z.infer<typeof valueFormat>;

/** A value in the form that the replies to variables, evaluate and both assignments share. */
export async function describeNode(
  parts: Parts,
  node: ValueNode,
  generation: number,
  format: Format,
) {
  const { ref } = await node.current(generation);
  const [formatted] = format?.hex
    ? await parts.ask.format({ generation, refs: [ref], format: 'hex' })
    : [];
  return describeKnown(parts, node, formatted);
}

function describeKnown({ stop, editor }: Parts, node: ValueNode, formatted?: string) {
  const { type, value, expandable, editable, problem } = node.variable;
  const variablesReference = expandable ? stop.containers.add(node) : 0;
  const pointer = /^0x(?!0\b)[\da-f]+/.exec(value)?.[0];
  const liesInMemory = expandable && editor.traits.supportsMemoryReferences;
  return {
    value: formatted ?? value,
    type: type || undefined,
    variablesReference,
    indexedVariables: node.length,
    memoryReference: pointer ?? (liesInMemory ? referenceToValue(variablesReference) : undefined),
    presentationHint: editable && !problem ? undefined : { attributes: ['readOnly'] },
  } satisfies Partial<DebugProtocol.Variable>;
}

export function variableHandlers(parts: Parts): Handlers {
  const { session, ask, stop } = parts;

  function describePlain({ name, value, expression, container }: PlainRow): DebugProtocol.Variable {
    if (!container) {
      const memoryReference = /^0x[\da-f]{1,16}$/.test(value) ? value : undefined;
      return { name, value, variablesReference: 0, evaluateName: expression, memoryReference };
    }
    const presentationHint = { kind: 'virtual', attributes: ['readOnly'] };
    return { name, value, variablesReference: stop.containers.add(container), presentationHint };
  }

  /** For a row that needs nothing more from the engine, as a frame's locals seldom do. */
  function describeAtOnce(row: Row, format: Format): DebugProtocol.Variable | undefined {
    if (!(row instanceof ValueNode)) return describePlain(row);
    if (format?.hex || !row.expression) return undefined;
    return Object.assign(describeKnown(parts, row), {
      name: row.name,
      evaluateName: row.expression,
    });
  }

  async function describeRow(row: ValueNode, generation: number, format: Format) {
    const { ref, shadowed, problem } = row.variable;
    const expressionOf = async () => ask.expressionOf({ generation, ref });
    return {
      name: row.name,
      ...(await describeNode(parts, row, generation, format)),
      evaluateName:
        row.expression ??
        (shadowed || problem ? undefined : await expressionOf().catch(() => undefined)),
    };
  }

  async function assign(node: ValueNode, value: string, format: Format) {
    const { generation } = session.store.state;
    const { ref, editable, problem, value: now } = await node.current(generation);
    if (problem) throw new UserError(`${node.name} cannot be set: ${now}`);
    if (!editable && session.store.state.capabilities.includes('writing'))
      throw new UserError(`${node.name} cannot be set as a whole. Set its parts.`);
    await ask.assign({ generation, ref, value });
    return stop.read((generation) => describeNode(parts, node, generation, format));
  }

  async function setRegister(registers: Registers, name: string, written: string) {
    const read = () => stop.read((generation) => registers.read(name, generation));
    // This refuses any name but a register's.
    await read();
    const { generation } = session.store.state;
    // A vector's bits are more than gdb can take as one number.
    const value = /^0x[\da-f]+$/.test(written) ? { bits: written } : { expression: written };
    await ask.setRegister({ generation, frame: registers.frame, name, value });
    return { value: await read() };
  }

  return {
    scopes: handle(
      'query',
      { frameId: count },
      ({ frameId }): Body<DebugProtocol.ScopesResponse> => {
        const frame = stop.frame(frameId);
        const { reason, threadId } = session.store.state.stop ?? {};
        const isReturnedTo =
          reason?.kind === 'returned' && threadId === frame.threadId && !frame.level;
        const locals = localsOf(parts, frame, isReturnedTo ? reason.expression : undefined);
        const scope = (name: string, variablesReference: number, expensive: boolean) => ({
          name,
          presentationHint: name.toLowerCase(),
          variablesReference,
          expensive,
        });
        return {
          scopes: [
            scope('Locals', stop.containers.add(locals), false),
            scope('Registers', stop.containers.add(new Registers(ask, frame)), true),
          ],
        };
      },
    ),

    variables: handle(
      'query',
      {
        variablesReference: count,
        filter: z.enum(['indexed', 'named']).optional(),
        start: count.optional(),
        count: count.optional(),
        format: valueFormat,
      },
      ({ variablesReference, format, ...page }) => {
        const container = stop.container(variablesReference);
        return stop.read(async (generation): Promise<Body<DebugProtocol.VariablesResponse>> => {
          const variables: DebugProtocol.Variable[] = [];
          for (const row of await container.rows(generation, page))
            variables.push(
              describeAtOnce(row, format) ??
                (await describeRow(row as ValueNode, generation, format)),
            );
          return { variables };
        });
      },
    ),

    setVariable: handle(
      'query',
      { variablesReference: count, name: text, value: text, format: valueFormat },
      async ({ variablesReference, name, value, format }) => {
        const container = stop.container(variablesReference);
        if (container instanceof Registers) return setRegister(container, name, value);
        const node = await stop.read((generation) => container.find(name, generation));
        return assign(node, value, format);
      },
    ),

    setExpression: handle(
      'query',
      { expression: text, value: text, frameId: count.optional(), format: valueFormat },
      async ({ expression, value, frameId, format }) => {
        const frame = stop.optionalFrame(frameId);
        // The session keeps only a copy of what a call or a cast gives, so gdb assigns in one go.
        const isOneGo = mayHaveEffects(expression);
        const { generation } = session.store.state;
        const node = await ValueNode.evaluate(ask, {
          generation,
          frame,
          expression: isOneGo ? `(${expression}) = (${value})` : expression,
          allowCalls: isOneGo,
        });
        if (!isOneGo || node.variable.problem) return assign(node, value, format);
        parts.readAhead.dropValues();
        parts.editor.invalidate('variables');
        return describeNode(parts, node, generation, format);
      },
    ),
  };
}
