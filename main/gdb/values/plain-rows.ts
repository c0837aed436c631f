import { UserError } from '../../../app/errors';
import type { FrameRef } from '../../../app/model/execution';
import type { ValueFormat } from '../../../app/model/variables';
import { GdbError } from '../mi/connection';
import { textOf, tuplesOf } from '../mi/fields';
import { cli, mi } from '../mi/quoting';
import type { GdbStack } from '../stack';
import { COPY, type Limits, print } from './printing';
import type { Described, Evaluation, Row, RowPage } from './row';
import type { ValueScript } from './value-script';
import {
  describeValue,
  isFloat,
  isPointer,
  tidyExpression,
  tidyValue,
  unreadable,
} from './value-text';
import type { VariableObject, VariableObjects } from './variable-objects';

/** Past this, an array's page comes from an object on just that page. */
const LARGE_ARRAY = 200;

interface Origin {
  frame: FrameRef | null;
  /** Gives the value again, with no side effect. */
  path?: string;
  written?: string;
  object?: VariableObject;
  parent?: Origin;
  isPointer?: boolean;
}

const isBase = ({ object }: Origin) => !!object && object.name === object.type;

type Constant = [name: string, type: string, argument: boolean];

/** The rows that MI alone gives: for a gdb without Python, and for Ada. */
export class PlainRows {
  constructor(
    private readonly stack: GdbStack,
    private readonly objects: VariableObjects,
    private readonly script: Pick<ValueScript, 'ask'>,
  ) {}

  async locals(frame: FrameRef): Promise<Row[]> {
    const { data } = await this.stack.request(frame, mi`-stack-list-variables --simple-values`);
    const listed = tuplesOf(data, 'variables').map((row) => ({
      name: textOf(row, 'name') ?? '',
      type: textOf(row, 'type') ?? '',
      argument: row.arg === '1',
      text: textOf(row, 'value'),
    }));
    // MI's list leaves out those that the compiler made constants of, or dropped.
    const constants = (await this.script.ask<Constant[]>(frame, 'constants', [])) ?? [];
    for (const [name, type, argument] of constants) {
      if (!listed.some((local) => local.name === name))
        listed.push({ name, type, argument, text: undefined });
    }

    const rows: Row[] = [];
    for (const { name, type, argument, text } of listed) {
      if (!name || name.endsWith('@entry')) continue;
      const shadowed = rows.some(({ described }) => described.name === name);
      let described = text === undefined ? undefined : describeValue(type, text);
      // Its name would give gdb the inner variable.
      if (shadowed)
        described = { type, value: '{…}', ...described, expandable: false, editable: false };
      described ??= await this.describe(frame, name, type, true);
      if (constants.some(([constant]) => constant === name))
        described.editable &&= await this.objects.isEditable(frame, name);
      const path = shadowed ? undefined : name;
      rows.push(this.rowOf({ ...described, name, argument, shadowed }, { frame, path }));
    }
    return rows;
  }

  async evaluate(frame: FrameRef | null, { expression, written }: Evaluation): Promise<Row> {
    const { output } = await this.stack.request(frame, cli(`whatis (${expression})`));
    const type = /type = (?:\/\*.*\*\/\s*)?(.*)/s.exec(output)?.[1]?.trim() ?? '';
    const described = await this.describe(frame, expression, type, false);
    described.editable &&=
      expression === written && (await this.objects.isEditable(frame, expression));
    return this.rowOf({ ...described, name: written }, { frame, path: expression, written });
  }

  private rowOf(described: Described, origin: Origin): Row {
    const { frame } = origin;
    const printed = async (format: ValueFormat, limits?: Limits) => {
      const expression = await this.pathOf(origin);
      if (!expression) return described.value;
      const printable = { frame, expression, type: described.type, allowCalls: true };
      return tidyValue(await print(this.stack, printable, format, limits), Infinity);
    };
    const isNumeric = !isFloat(described) && !isPointer(described.value);
    return {
      described,
      children: (from, count) => this.children(described, origin, from, count),
      text: (format) => printed(isNumeric ? format : 'natural'),
      fullText: (format) => printed(isNumeric ? format : 'natural', COPY),
      expression: () => this.written(origin),
      assign: async (value) =>
        this.objects.assign(frame, await this.objectOf(described, origin), value),
    };
  }

  private async children(parent: Described, origin: Origin, from: number, count: number) {
    const { frame } = origin;
    const { length } = parent;
    origin.isPointer = isPointer(parent.value);
    const path = length ? await this.pathOf(origin) : undefined;
    const slice =
      path && length && length > LARGE_ARRAY
        ? await this.objects.tryCreate(
            frame,
            `(${path})[${from}]@${Math.min(count, length - from)}`,
          )
        : undefined;
    const offset = slice ? from : 0;
    const container = slice ?? (await this.objectOf(parent, origin));

    const { objects, more } = await this.objects.children(container, from - offset, count);
    const page: RowPage = { rows: [], more: length ? from + count < length : more };
    for (const object of objects) {
      const name = /^\d+$/.test(object.name) ? `[${Number(object.name) + offset}]` : object.name;
      const own: Origin = {
        frame,
        object,
        parent: origin,
        path: path && name[0] === '[' ? `(${path})${name}` : undefined,
      };
      const isAggregate = /^(\{\.\.\.\}|\[\d+\])$/.test(object.value);
      const expression = isAggregate ? await this.pathOf(own) : undefined;
      const described = expression
        ? await this.describe(frame, expression, object.type, true)
        : describeValue(object.type, object.value);
      if (described.value === '{}') described.expandable = false;
      page.rows.push(this.rowOf({ ...described, name: name.replace(/^__(?=\d+$)/, '') }, own));
    }
    return page;
  }

  private async describe(
    frame: FrameRef | null,
    expression: string,
    type: string,
    allowCalls: boolean,
  ) {
    try {
      return describeValue(
        type,
        await print(this.stack, { frame, expression, type, allowCalls }, 'natural'),
      );
    } catch (error) {
      if (!(error instanceof GdbError) || error.message.includes('may-call-functions')) throw error;
      if (error.message.includes('optimized out')) return describeValue(type, '<optimized out>');
      return unreadable(type, error.message);
    }
  }

  private async pathOf({ path, object }: Origin): Promise<string | undefined> {
    return path ?? (object && this.objects.path(object));
  }

  /** gdb's own path goes through a cast for each base class, as in `((((class Tag) c)).id)`. */
  private async written(origin: Origin): Promise<string | undefined> {
    const { frame, object, parent } = origin;
    const path = origin.written ?? (await this.pathOf(origin));
    if (!path || !parent || !object) return path;
    let holder = parent;
    while (holder.parent && isBase(holder)) holder = holder.parent;
    const [exact, written] = [await this.pathOf(holder), await this.written(holder)];
    if (!exact || !written) return tidyExpression(path);
    if (holder === parent || isBase(origin))
      return tidyExpression(path.replace(exact, () => written));

    const owner = `(${written})${holder.isPointer ? '->' : '.'}`;
    const [plain, qualified] = [
      owner + object.name,
      `${owner}${parent.object!.type}::${object.name}`,
    ];
    const isPlain = await this.stack
      .request(frame, cli(`output/d &${plain} == &${qualified}`))
      .then(
        ({ output }) => output === '1',
        () => undefined,
      );
    return tidyExpression(isPlain === undefined ? path : isPlain ? plain : qualified);
  }

  private async objectOf({ name }: Described, origin: Origin): Promise<VariableObject> {
    if (!origin.object && !origin.path) throw new UserError(`${name} cannot be reached here.`);
    return (origin.object ??= await this.objects.create(origin.frame, origin.path!));
  }
}
