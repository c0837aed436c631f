import type { ValueReader } from '../../../app/engine';
import { StaleError, UserError } from '../../../app/errors';
import type { FrameRef } from '../../../app/model/execution';
import type { TextPart, ValueFormat, Variable, VariablePage } from '../../../app/model/variables';
import type { FunctionCalls } from '../calls';
import type { MiConnection } from '../mi/connection';
import type { GdbStack } from '../stack';
import { PlainRows } from './plain-rows';
import type { Row } from './row';
import { ScriptedRows } from './scripted-rows';
import { MemoGuard } from './text-memo';
import { ValueScript } from './value-script';
import { isCompilersOwn, mayAssign, mayHaveEffects, problemOf, unreadable } from './value-text';
import { VariableObjects } from './variable-objects';

/** A watch that cannot be evaluated. */
function failedRow(written: string, reason: string): Row {
  const refuse = () => Promise.reject(new UserError(reason));
  const isGone = reason.includes('optimized out');
  return {
    described: {
      ...unreadable('', reason),
      ...(isGone && problemOf('<optimized out>')),
      name: written,
    },
    children: refuse,
    text: refuse,
    fullText: refuse,
    assign: refuse,
    expression: () => Promise.resolve(written),
  };
}

/** Gives gdb's values the refs that the window knows them by. */
export class GdbValues implements ValueReader {
  private readonly script: ValueScript;
  private readonly objects: VariableObjects;
  private readonly memoGuard: MemoGuard;
  private readonly scripted: ScriptedRows;
  private readonly plain: PlainRows;
  private rows = new Map<number, Row>();
  private lastRef = 0;
  private results = 0;

  constructor(
    gdb: MiConnection,
    stack: GdbStack,
    private readonly calls: FunctionCalls,
  ) {
    this.memoGuard = new MemoGuard(gdb);
    this.script = new ValueScript(stack);
    this.objects = new VariableObjects(gdb, stack, calls);
    this.scripted = new ScriptedRows(this.script, this.objects, this.memoGuard);
    this.plain = new PlainRows(stack, this.objects, this.script);
  }

  forget(): void {
    this.rows = new Map();
    this.results = 0;
    this.script.forget();
    this.memoGuard.onNewGeneration();
    this.objects.deleteAll();
  }

  async locals(frame: FrameRef): Promise<Variable[]> {
    const { rows } = this;
    const locals = (await this.scripted.locals(frame)) ?? (await this.plain.locals(frame));
    return this.register(
      rows,
      locals.filter(({ described }) => !isCompilersOwn(described.name)),
    );
  }

  async evaluate(frame: FrameRef | null, written: string, allowCalls: boolean): Promise<Variable> {
    const { rows } = this;
    const row = await this.evaluated(frame, written, allowCalls).catch((error: unknown) => {
      if (error instanceof UserError) return failedRow(written, error.message);
      throw error;
    });
    return this.register(rows, [row])[0]!;
  }

  async children(ref: number, from: number, count: number): Promise<VariablePage> {
    const { rows } = this;
    const page = await this.row(ref).children(from, count);
    return { variables: this.register(rows, page.rows), more: page.more };
  }

  async format(refs: number[], format: ValueFormat): Promise<string[]> {
    const texts: string[] = [];
    for (const ref of refs) {
      const row = this.row(ref);
      texts.push(row.described.problem ? row.described.value : await row.text(format));
    }
    return texts;
  }

  async fullText(ref: number, format: ValueFormat, part?: TextPart): Promise<string> {
    const row = this.row(ref);
    return row.described.problem ? row.described.value : row.fullText(format, part);
  }

  async expressionOf(ref: number): Promise<string> {
    const row = this.row(ref);
    const expression = await row.expression();
    if (expression) return expression;
    throw new UserError(
      `gdb has no expression for ${row.described.name}. Use the variable that holds it.`,
    );
  }

  async assign(ref: number, value: string): Promise<void> {
    await this.row(ref).assign(value);
  }

  private row(ref: number): Row {
    const row = this.rows.get(ref);
    if (!row) throw new StaleError();
    return row;
  }

  /** `table` is as it was when the request began; a new one ends the request. */
  private register(table: Map<number, Row>, rows: Row[]): Variable[] {
    if (table !== this.rows) throw new StaleError();
    return rows.map((row) => {
      table.set(++this.lastRef, row);
      return Object.assign(row.described, { ref: this.lastRef });
    });
  }

  private async evaluated(frame: FrameRef | null, written: string, allowCalls: boolean) {
    const look = async (expression: string) =>
      (await this.scripted.evaluate(frame, { expression, written })) ??
      this.plain.evaluate(frame, { expression, written });
    // Only gdb can tell a call from a cast, an overloaded operator from a plain one, or a real
    // method from one that its Python stands in for.
    if (!(allowCalls ? mayAssign(written) : mayHaveEffects(written))) {
      try {
        return await look(written);
      } catch (error) {
        if (!(error instanceof UserError && error.message.includes('may-call-functions')))
          throw error;
      }
    }
    if (!allowCalls) throw new UserError('This could change the program, so it was not evaluated.');
    // The result is kept in a convenience variable, so that showing it does not run it again.
    const result = `$_faultline_${++this.results}`;
    await this.calls.evaluate(frame, written, result);
    return look(result);
  }
}
