import type { FrameRef } from '../../../app/model/execution';
import type { Evaluation, Row } from './row';
import type { MemoGuard } from './text-memo';
import type { ValueScript } from './value-script';
import { problemOf, tidyValue } from './value-text';
import type { VariableObjects } from './variable-objects';

const NO_CALLS = ['may-call-functions off'];
const LAST_NAME = /[\w$]+(\[\d+\])*$/;

type Listed = [
  index: number,
  name: string,
  type: string,
  text: string,
  expandable: boolean,
  /** Null for a value that is not in memory. */
  editable: boolean | null,
  length: number | null,
  isText: boolean,
  isDerived: boolean,
];
type Local = [argument: boolean, shadowed: boolean, line: number, Listed];

const expressionOfRow = (index: number) => `$_faultline_row(${index})`;

/** The rows that our Python serves. Each method gives undefined where it cannot. */
export class ScriptedRows {
  constructor(
    private readonly script: ValueScript,
    private readonly objects: VariableObjects,
    private readonly guard: MemoGuard,
  ) {}

  async locals(frame: FrameRef): Promise<Row[] | undefined> {
    const locals = await this.script.ask<Local[]>(frame, 'locals', [this.guard.takeDoubt()]);
    if (!locals) return undefined;
    const rows: Row[] = [];
    for (const [argument, shadowed, line, listed] of locals) {
      const row = this.rowOf(frame, listed);
      row.described.argument = argument;
      row.described.shadowed = shadowed;
      row.described.line = line || undefined;
      rows.push(listed[5] === null ? await this.settled(frame, row, listed) : row);
    }
    return rows;
  }

  async evaluate(frame: FrameRef | null, { expression, written }: Evaluation) {
    const listed = await this.script.ask<Listed>(
      frame,
      'evaluate',
      [expression, written],
      NO_CALLS,
    );
    return listed && this.settled(frame, this.rowOf(frame, listed), listed);
  }

  /** A register can be assigned to, and the result of arithmetic cannot. */
  private async settled(frame: FrameRef | null, row: Row, listed: Listed): Promise<Row> {
    if (listed[5] === null)
      row.described.editable = await this.objects.isEditable(frame, expressionOfRow(listed[0]));
    return row;
  }

  private rowOf(frame: FrameRef | null, listed: Listed): Row {
    const { script, objects } = this;
    const [index, name, type, text, expandable, editable, length, isText, isDerived] = listed;
    const askText = async (question: string, ...args: unknown[]) =>
      (await script.ask<string>(frame, question, [index, ...args])) ?? '';
    const value = tidyValue(text);
    const problem = problemOf(value);
    return {
      described: problem
        ? { name, type, ...problem }
        : {
            name,
            type,
            value,
            expandable,
            editable: !!editable,
            length: length ?? undefined,
            isText: isText || undefined,
            isDerived: isDerived || undefined,
          },
      children: async (from, count) => {
        const page = await script.ask<[Listed[], boolean]>(frame, 'rows', [index, from, count]);
        const [children = [], more = false] = page ?? [];
        const rows: Row[] = [];
        for (const child of children) {
          if (child[1] === '*') child[1] += LAST_NAME.exec(name)?.[0] ?? '';
          rows.push(await this.settled(frame, this.rowOf(frame, child), child));
        }
        return { rows, more };
      },
      text: async (format) => tidyValue(await askText('line', format)),
      fullText: async (format, part) =>
        part && isText
          ? askText('part', part.from, part.count)
          : tidyValue(await askText('whole', format), Infinity),
      expression: () => script.ask<string>(frame, 'expression', [index], NO_CALLS),
      assign: (value) => objects.assign(frame, expressionOfRow(index), value),
    };
  }
}
