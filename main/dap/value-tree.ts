import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import type { Register } from '../../app/model/machine';
import type { Variable } from '../../app/model/variables';
import type { Parts } from './adapter';

type Ask = Parts['ask'];

/** Up to this many children are listed whole. Of more, a first page and then ranges. */
const WHOLE = 1000;
const PAGE = 100;
const MOST_CHILDREN = 2 ** 31 - 1;

export interface Page {
  filter?: 'indexed' | 'named';
  start?: number;
  count?: number;
}

/** A row that is not one of the program's values, such as a register or a range of elements. */
export interface PlainRow {
  name: string;
  value: string;
  expression?: string;
  container?: Container;
}
export type Row = ValueNode | PlainRow;

/** What a variable reference stands for. */
export interface Container {
  readonly frame: FrameRef | null;
  rows(generation: number, page: Page): Promise<Row[]>;
  find(name: string, generation: number): Promise<ValueNode>;
}

const slice = <Item>(items: Item[], { filter, start = 0, count }: Page) =>
  filter === 'indexed' ? [] : items.slice(start, count ? start + count : undefined);

/** The protocol tells rows apart by their names. */
function uniqueName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let serial = 2; isTaken(name); serial++) name = `${wanted} #${serial}`;
  return name;
}

function notFound(name: string): never {
  throw new UserError(`There is no variable named ${name} here.`);
}

/** A value that can be found again, as the editor's references outlive the session's. */
export class ValueNode implements Container {
  name: string;
  /** Set where it is known with no round trip. */
  expression?: string;
  private readonly listed = new Map<string, { index: number; node: ValueNode }>();

  constructor(
    private readonly ask: Ask,
    readonly frame: FrameRef | null,
    private known: { variable: Variable; generation: number },
    private readonly findAgain: (generation: number) => Promise<Variable | undefined>,
  ) {
    this.name = known.variable.name;
  }

  /** A call or an assignment is made once, and not when its result is found again. */
  static async evaluate(
    ask: Ask,
    request: {
      generation: number;
      frame: FrameRef | null;
      expression: string;
      allowCalls: boolean;
    },
  ): Promise<ValueNode> {
    const { generation, frame, expression } = request;
    const variable = await ask.evaluate(request);
    const node = new ValueNode(ask, frame, { variable, generation }, async (generation) =>
      ask.evaluate({ generation, frame, expression, allowCalls: false }),
    );
    node.expression = expression;
    return node;
  }

  get variable(): Variable {
    return this.known.variable;
  }

  /** How many elements an array or a container has. An unconstructed one may claim any number. */
  get length(): number | undefined {
    const { length, value, expandable } = this.variable;
    const claimed = length ?? Number(/^size=(\d+)/.exec(value)?.[1]);
    return expandable && claimed > 0 && claimed <= MOST_CHILDREN ? claimed : undefined;
  }

  async current(generation: number): Promise<Variable> {
    if (generation !== this.known.generation)
      this.known = {
        variable: (await this.findAgain(generation)) ?? notFound(this.name),
        generation,
      };
    return this.variable;
  }

  async rows(generation: number, { filter, start = 0, count }: Page): Promise<Row[]> {
    await this.current(generation);
    const { length } = this;
    if (filter === (length ? 'named' : 'indexed')) return [];
    return this.between(
      generation,
      start,
      Math.min(start + (count || Infinity), length ?? Infinity),
    );
  }

  async find(name: string, generation: number): Promise<ValueNode> {
    const index = this.length ? Number(/^\[(\d+)\]$/.exec(name)?.[1]) : NaN;
    if (!this.listed.has(name) && index < this.length!) await this.children(generation, index, 1);
    if (!this.listed.has(name)) await this.rows(generation, {});
    return this.listed.get(name)?.node ?? notFound(name);
  }

  /** Neovim and Emacs never page, so what is too much for one reply is put in ranges. */
  private async between(generation: number, from: number, to: number): Promise<Row[]> {
    if (to <= from) return [];
    const size = to - from <= WHOLE ? to - from : PAGE;
    const { nodes, more } = await this.children(generation, from, size);
    const ranges: PlainRow[] = [];
    const stride = 10 ** Math.max(2, Math.ceil(Math.log10(to - from)) - 2);
    for (let start = from + size; more && start < to;) {
      const end = to === Infinity ? to : Math.min(start - (start % stride) + stride, to);
      ranges.push(this.range(start, end));
      start = end;
    }
    return [...nodes, ...ranges];
  }

  private range(from: number, to: number): PlainRow {
    const container: Container = {
      frame: this.frame,
      rows: (generation) => this.between(generation, from, to),
      find: (name, generation) => this.find(name, generation),
    };
    return { name: `[${from}..${to === Infinity ? '' : to - 1}]`, value: '…', container };
  }

  private async children(generation: number, from: number, count: number) {
    const page = async (generation: number, from: number, count: number) =>
      this.ask.children({ generation, ref: (await this.current(generation)).ref, from, count });
    const { variables, more } = await page(generation, from, count);
    const nodes = variables.map((variable, offset) => {
      const index = from + offset;
      const findAgain = async (generation: number) => {
        const isIt = ({ name }: Variable) => name === variable.name;
        const there = (await page(generation, index, 1)).variables.find(isIt);
        return there ?? (await page(generation, 0, PAGE)).variables.find(isIt);
      };
      const node = new ValueNode(this.ask, this.frame, { variable, generation }, findAgain);
      node.name = uniqueName(
        node.name,
        (name) => (this.listed.get(name)?.index ?? index) !== index,
      );
      this.listed.set(node.name, { index, node });
      return node;
    });
    return { nodes, more };
  }
}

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
export function registersOf(ask: Ask, frame: FrameRef, shown: Register['group'] = 'general') {
  const container: Container = {
    frame,
    rows: async (generation, page) => {
      const registers = await ask.registers({ generation, frame });
      const own = registers
        .filter(({ group }) => group === shown)
        .map(({ name, value = '<not saved>' }) => ({ name, value, expression: `$${name}` }));
      const groups = [...new Set(registers.map(({ group }) => group))]
        .filter((group) => shown === 'general' && group !== shown)
        .map((group) => ({ name: group, value: '…', container: registersOf(ask, frame, group) }));
      return slice<PlainRow>([...own, ...groups], page);
    },
    find: (name, generation) =>
      ValueNode.evaluate(ask, { generation, frame, expression: `$${name}`, allowCalls: false }),
  };
  return container;
}
