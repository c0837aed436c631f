import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import type { Register } from '../../app/model/machine';
import type { Variable } from '../../app/model/variables';
import type { Parts } from './adapter';
import {
  type Container,
  type Page,
  type PlainRow,
  ValueNode,
  notFound,
  uniqueName,
} from './value-tree';

const slice = <Item>(items: Item[], { filter, start = 0, count }: Page) =>
  filter === 'indexed' ? [] : items.slice(start, count ? start + count : undefined);

/** A frame's arguments and locals, after the value that a call has just returned to it. */
export function localsOf(
  { ask, readAhead }: Parts,
  frame: FrameRef,
  returned: string | undefined,
): Container {
  async function list(generation: number): Promise<ValueNode[]> {
    const locals = (generation: number) => readAhead.locals(generation, frame);
    const names = new Set<string>();
    const nodes = (await locals(generation)).map((variable, _, all) => {
      // The native engine and gdb list them in different orders, but for those of one name.
      const namesakes = (among: Variable[]) => among.filter(({ name }) => name === variable.name);
      const findAgain = async (generation: number) =>
        namesakes(await locals(generation))[namesakes(all).indexOf(variable)];
      const node = new ValueNode(ask, frame, { variable, generation }, findAgain);
      const { name, shadowed } = variable;
      node.name = uniqueName(shadowed ? `${name} (outer)` : name, (name) => names.has(name));
      node.expression = shadowed ? undefined : name;
      names.add(node.name);
      return node;
    });
    if (!returned) return nodes;
    const request = { generation, frame, expression: returned, allowCalls: false };
    return [
      Object.assign(await ValueNode.evaluate(ask, request), { name: '(returned)' }),
      ...nodes,
    ];
  }
  return {
    frame,
    rows: async (generation, page) => slice(await list(generation), page),
    find: async (name, generation) =>
      (await list(generation)).find((node) => node.name === name) ?? notFound(name),
  };
}

/** The general registers, and then a row for each other group. */
export class Registers implements Container {
  constructor(
    private readonly ask: Parts['ask'],
    readonly frame: FrameRef,
    private readonly group: Register['group'] = 'general',
  ) {}

  async rows(generation: number, page: Page): Promise<PlainRow[]> {
    const { ask, frame } = this;
    const registers = await ask.registers({ generation, frame });
    const own = registers
      .filter(({ group }) => group === this.group)
      .map(({ name, value = '<not saved>' }) => ({ name, value, expression: `$${name}` }));
    const groups = [...new Set(registers.map(({ group }) => group))]
      .filter((group) => this.group === 'general' && group !== this.group)
      .map((group) => ({ name: group, value: '…', container: new Registers(ask, frame, group) }));
    return slice<PlainRow>([...own, ...groups], page);
  }

  find(name: string): never {
    throw new UserError(`${name} is a register, which does not lie in memory.`);
  }

  async read(name: string, generation: number): Promise<string> {
    const rows = await this.rows(generation, {});
    return rows.find((row) => row.name === name && row.expression)?.value ?? notFound(name);
  }
}
