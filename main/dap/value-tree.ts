import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import type { Variable } from '../../app/model/variables';
import type { Parts } from './adapter';

type Ask = Parts['ask'];

/** The most children that are listed whole. Of more, a first page and then ranges. */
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

/** The protocol tells rows apart by their names. */
export function uniqueName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let serial = 2; isTaken(name); serial++) name = `${wanted} #${serial}`;
  return name;
}

export function notFound(name: string): never {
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
    const end = Math.min(start + (count || Infinity), length ?? Infinity);
    return this.between(generation, start, end, !!count);
  }

  async find(name: string, generation: number): Promise<ValueNode> {
    const index = this.length ? Number(/^\[(\d+)\]$/.exec(name)?.[1]) : NaN;
    if (!this.listed.has(name) && index < this.length!) await this.children(generation, index, 1);
    if (!this.listed.has(name)) await this.rows(generation, {});
    return this.listed.get(name)?.node ?? notFound(name);
  }

  /** Neovim and Emacs never page, so what is too much for one reply is put in ranges. */
  private async between(generation: number, from: number, to: number, isAskedFor = false) {
    if (to <= from) return [];
    let { nodes, more } = await this.children(generation, from, Math.min(to - from, PAGE));
    // An aggregate's summary takes the engine many times as long as a number.
    const isCheap = nodes.every(({ variable }) => !variable.expandable);
    if (more && from + PAGE < to && to - from <= WHOLE && (isAskedFor || isCheap)) {
      const rest = await this.children(generation, from + PAGE, to - from - PAGE);
      [nodes, more] = [[...nodes, ...rest.nodes], false];
    }
    const ranges: PlainRow[] = [];
    const stride = 10 ** Math.max(2, Math.ceil(Math.log10(to - from)) - 2);
    for (let start = from + PAGE; more && start < to;) {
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
