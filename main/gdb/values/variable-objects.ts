import type { FrameRef } from '../../../app/model/execution';
import type { ValueFormat } from '../../../app/model/variables';
import type { MiConnection } from '../mi/connection';
import { numberOf, textOf, tuplesOf } from '../mi/fields';
import type { MiTuple } from '../mi/parser';
import { flag, mi } from '../mi/quoting';
import type { GdbStack } from '../stack';
import { arrayLength, isFloat, isPointer, isPointerType, tidyValue } from './value-text';

export interface VariableObject {
  id: string;
  name: string;
  type: string;
  value: string;
  /** Served by a pretty-printer, which cannot say how many children there are. */
  dynamic: boolean;
  hint?: string;
  childCount: number;
}

export interface ObjectPage {
  objects: VariableObject[];
  more: boolean;
  variant?: string;
}

const SUMMARY_CHILDREN = 5;
/** gdb's value for a struct. An array's is its length in brackets. */
const STRUCT = '{...}';

function parseObject(tuple: MiTuple): VariableObject {
  return {
    id: textOf(tuple, 'name') ?? '',
    name: textOf(tuple, 'exp') ?? '',
    type: textOf(tuple, 'type') ?? '',
    value: textOf(tuple, 'value') ?? '',
    dynamic: textOf(tuple, 'dynamic') === '1',
    hint: textOf(tuple, 'displayhint'),
    childCount: numberOf(tuple, 'numchild') ?? 0,
  };
}

export function isContainer({ dynamic, hint }: VariableObject): boolean {
  return dynamic && (hint === 'array' || hint === 'map');
}

export function isAggregate(object: VariableObject): boolean {
  return /^(\{\.\.\.\}|\[\d+\])$/.test(object.value) || isContainer(object);
}

/** A newer gdb gives a struct or an array under a pretty-printer no value, or all of it. */
function withPlaceholder(object: VariableObject): VariableObject {
  const { value, type, dynamic, childCount } = object;
  const isScalar = childCount === 0 || isPointer(value) || isPointerType(type);
  if (dynamic || isScalar || isAggregate(object) || /^[<@]/.test(value)) return object;
  return { ...object, value: arrayLength(type) === undefined ? STRUCT : `[${childCount}]` };
}

export function withFormatPrefix(text: string, format: ValueFormat): string {
  return format === 'binary' && /^[01]+$/.test(text) ? `0b${text}` : text;
}

/** gdb's variable objects. Each lives for one generation, so none is ever updated or leaked. */
export class VariableObjects {
  private roots: string[] = [];
  private serial = 0;

  constructor(
    private readonly gdb: MiConnection,
    private readonly stack: GdbStack,
  ) {}

  async create(frame: FrameRef | null, expression: string): Promise<VariableObject> {
    const id = `v${++this.serial}`;
    // Listed first, so that one whose reply comes after the generation's end is deleted too.
    this.roots.push(id);
    const { data } = await this.stack.request(frame, mi`-var-create ${id} * ${expression}`);
    const object = parseObject(data);
    return object.dynamic && data.has_more === '1' ? { ...object, value: STRUCT } : object;
  }

  deleteAll(): void {
    for (const id of this.roots.splice(0)) this.gdb.send(mi`-var-delete ${id}`).catch(() => {});
  }

  async children(parent: VariableObject, from: number, count: number): Promise<ObjectPage> {
    if (parent.dynamic && parent.hint === 'map') return this.mapEntries(parent, from, count);
    if (parent.dynamic || /^\[\d+\]$/.test(parent.value))
      return this.list(parent, from, from + count);

    const { objects } = await this.list(parent, 0, parent.childCount);
    // A Rust enum lists its tag, and then the variant that it holds.
    const variant = objects.find(({ name, type }) => type === `${parent.type}::${name}`);
    if (variant) return { ...(await this.children(variant, from, count)), variant: variant.name };

    const members: VariableObject[] = [];
    for (const child of objects) {
      const isAccessGroup = !child.type && /^(public|protected|private)$/.test(child.name);
      if (isAccessGroup) members.push(...(await this.list(child, 0, child.childCount)).objects);
      else members.push(child);
    }
    const shown = members.filter(({ name }) => !name.startsWith('_vptr'));
    return { objects: shown.slice(from, from + count), more: shown.length > from + count };
  }

  /** One line for a value that has no expression to print it by, made of its first children. */
  async summarise(
    object: VariableObject,
    format: ValueFormat,
    depth = 1,
    width = SUMMARY_CHILDREN,
  ): Promise<string> {
    if (!isAggregate(object)) return this.scalar(object, format);
    const length = arrayLength(object.type);
    // Listing even one element makes gdb build an object for each.
    if (depth === 0 || (length ?? 0) > 10_000) return '{…}';
    const { objects, more, variant = '' } = await this.children(object, 0, width);
    if (variant && objects.length === 0) return variant;
    const isTuple = objects[0]?.name === '__0';
    const named = !/^\d+$/.test(objects[0]?.name ?? '') && object.hint !== 'array' && !isTuple;
    const parts: string[] = [];
    for (const child of objects) {
      const text = (await this.summarise(child, format, depth - 1, width)) || '?';
      parts.push(named ? `${child.name} = ${text}` : text);
    }
    const inside = parts.join(', ') + (more ? '…' : '');
    // Only a container's last page tells its size.
    if (isContainer(object) && !isTuple && !more)
      return `size=${parts.length}${inside && ` {${inside}}`}`;
    return isTuple ? `${variant}(${inside})` : `${variant} {${inside}}`.trim();
  }

  /** gdb has no expression for what lies under a pretty-printer. */
  async path(object: VariableObject): Promise<string | undefined> {
    const reply = await this.gdb.attempt(mi`-var-info-path-expression ${object.id}`);
    return (reply && textOf(reply.data, 'path_expr')) || undefined;
  }

  private async scalar(object: VariableObject, format: ValueFormat): Promise<string> {
    const isNumber = !object.dynamic && !isFloat(object) && !/^(<|$)/.test(object.value);
    if (format === 'natural' || !isNumber || isPointer(object.value))
      return tidyValue(object.value);
    const name = flag(format === 'hex' ? 'hexadecimal' : format);
    const data = await this.gdb.send(mi`-var-evaluate-expression -f ${name} ${object.id}`);
    return withFormatPrefix(tidyValue(textOf(data, 'value') ?? ''), format);
  }

  private async list(parent: VariableObject, from: number, to: number): Promise<ObjectPage> {
    const data = await this.gdb.send(
      mi`-var-list-children --all-values ${parent.id} ${from} ${to}`,
    );
    const objects: VariableObject[] = [];
    for (const child of tuplesOf(data, 'children').map(parseObject)) {
      if (await this.hidesChildren(child)) objects.push({ ...child, value: STRUCT });
      else objects.push(parent.dynamic ? withPlaceholder(child) : child);
    }
    return { objects, more: data.has_more === '1' };
  }

  /** A newer gdb gives a printer's heading as the value, whether or not anything is under it. */
  private async hidesChildren(object: VariableObject): Promise<boolean> {
    if (!object.dynamic || object.hint === 'string' || isAggregate(object)) return false;
    const reply = await this.gdb.attempt(mi`-var-list-children --no-values ${object.id} 0 1`);
    return tuplesOf(reply?.data ?? {}, 'children').length > 0;
  }

  /** A map's printer gives keys and values by turns. */
  private async mapEntries(
    parent: VariableObject,
    from: number,
    count: number,
  ): Promise<ObjectPage> {
    const { objects, more } = await this.list(parent, from * 2, (from + count) * 2);
    const entries: VariableObject[] = [];
    for (let index = 0; index + 1 < objects.length; index += 2) {
      const key = await this.summarise(objects[index]!, 'natural');
      entries.push({ ...objects[index + 1]!, name: `[${key}]` });
    }
    return { objects: entries, more };
  }
}
