import type { FrameRef } from '../../../app/model/execution';
import type { FunctionCalls } from '../calls';
import { GdbError, type MiConnection } from '../mi/connection';
import { numberOf, textOf, tuplesOf } from '../mi/fields';
import type { MiTuple } from '../mi/parser';
import { mi } from '../mi/quoting';
import type { GdbStack } from '../stack';

export interface VariableObject {
  id: string;
  name: string;
  type: string;
  value: string;
  childCount: number;
}

export interface ObjectPage {
  objects: VariableObject[];
  more: boolean;
}

function parseObject(tuple: MiTuple): VariableObject {
  return {
    id: textOf(tuple, 'name') ?? '',
    name: textOf(tuple, 'exp') ?? '',
    type: textOf(tuple, 'type') ?? '',
    value: textOf(tuple, 'value') ?? '',
    childCount: numberOf(tuple, 'numchild') ?? 0,
  };
}

/** gdb's variable objects. Each lives for one generation, so none is ever updated or leaked. */
export class VariableObjects {
  private roots: string[] = [];
  private serial = 0;

  constructor(
    private readonly gdb: MiConnection,
    private readonly stack: GdbStack,
    private readonly calls: FunctionCalls,
  ) {}

  async create(frame: FrameRef | null, expression: string): Promise<VariableObject> {
    const id = `v${++this.serial}`;
    // Listed first, so that one whose reply comes after the generation's end is deleted too.
    this.roots.push(id);
    const { data } = await this.stack.request(frame, mi`-var-create ${id} * ${expression}`);
    return parseObject(data);
  }

  tryCreate(frame: FrameRef | null, expression: string): Promise<VariableObject | undefined> {
    return this.create(frame, expression).catch((error: unknown) => {
      if (error instanceof GdbError) return undefined;
      throw error;
    });
  }

  deleteAll(): void {
    for (const id of this.roots.splice(0)) this.gdb.send(mi`-var-delete ${id}`).catch(() => {});
  }

  async isEditable(frame: FrameRef | null, subject: string | VariableObject): Promise<boolean> {
    const object = typeof subject === 'string' ? await this.tryCreate(frame, subject) : subject;
    const reply = object && (await this.gdb.attempt(mi`-var-show-attributes ${object.id}`));
    return reply?.data.attr === 'editable';
  }

  async assign(frame: FrameRef | null, subject: string | VariableObject, value: string) {
    const { id } = typeof subject === 'string' ? await this.create(frame, subject) : subject;
    await this.calls.send(frame, mi`-var-assign ${id} ${value}`);
  }

  async children(parent: VariableObject, from: number, count: number): Promise<ObjectPage> {
    if (/^\[\d+\]$/.test(parent.value)) return this.list(parent, from, from + count);

    const { objects } = await this.list(parent, 0, parent.childCount);
    // A Rust enum lists its tag, and then the variant that it holds.
    const variant = objects.find(({ name, type }) => type === `${parent.type}::${name}`);
    if (variant) return this.children(variant, from, count);

    const members: VariableObject[] = [];
    for (const child of objects) {
      const isAccessGroup = !child.type && /^(public|protected|private)$/.test(child.name);
      if (isAccessGroup) members.push(...(await this.list(child, 0, child.childCount)).objects);
      else members.push(child);
    }
    const shown = members.filter(({ name }) => !name.startsWith('_vptr'));
    return { objects: shown.slice(from, from + count), more: shown.length > from + count };
  }

  async path(object: VariableObject): Promise<string | undefined> {
    const reply = await this.gdb.attempt(mi`-var-info-path-expression ${object.id}`);
    return (reply && textOf(reply.data, 'path_expr')) || undefined;
  }

  private async list(parent: VariableObject, from: number, to: number): Promise<ObjectPage> {
    const data = await this.gdb.send(
      mi`-var-list-children --all-values ${parent.id} ${from} ${to}`,
    );
    return { objects: tuplesOf(data, 'children').map(parseObject), more: data.has_more === '1' };
  }
}
