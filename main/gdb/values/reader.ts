import type { ValueReader } from '../../../app/engine';
import { StaleError, UserError } from '../../../app/errors';
import type { FrameRef } from '../../../app/model/execution';
import type { ValueFormat, Variable, VariablePage } from '../../../app/model/variables';
import type { FunctionCalls } from '../calls';
import { GdbError, type MiConnection } from '../mi/connection';
import { cli, mi } from '../mi/quoting';
import type { GdbStack } from '../stack';
import { FrameSurveyor } from './frame-survey';
import { COPY, print } from './printing';
import { MemoGuard } from './text-memo';
import {
  describeValue,
  isFloat,
  isPointer,
  isPointerType,
  mayHaveEffects,
  tidyExpression,
  tidyValue,
  unreadable,
} from './value-text';
import { type VariableObject, VariableObjects, isAggregate, isContainer } from './variable-objects';

interface Handle {
  variable: Variable;
  frame: FrameRef | null;
  /** Gives the value again, with no side effect. */
  expression?: string;
  /** As the user would write it, where that is not the above. */
  written?: string;
  object?: VariableObject;
  parent?: Handle;
}

/** Past this, an array's page comes from an object on just that page. */
const LARGE_ARRAY = 200;
/** gdb puts the names that GNAT made up in angle brackets. */
const COMPILERS_OWN = /^(<.*>|__(PRETTY_FUNCTION|FUNCTION|func)__)$/;

export class GdbValues implements ValueReader {
  private readonly objects: VariableObjects;
  private readonly memoGuard: MemoGuard;
  private readonly surveyor: FrameSurveyor;
  private handles = new Map<number, Handle>();
  private lastRef = 0;
  private results = 0;

  constructor(
    gdb: MiConnection,
    private readonly stack: GdbStack,
    private readonly calls: FunctionCalls,
  ) {
    this.memoGuard = new MemoGuard(gdb);
    this.surveyor = new FrameSurveyor(stack, this.memoGuard);
    this.objects = new VariableObjects(gdb, stack);
  }

  forget(): void {
    this.handles = new Map();
    this.results = 0;
    this.memoGuard.onNewGeneration();
    this.objects.deleteAll();
  }

  async locals(frame: FrameRef): Promise<Variable[]> {
    const { handles } = this;
    const variables: Variable[] = [];
    for (const { name, type, argument, shadowed, text } of await this.surveyor.locals(frame)) {
      if (COMPILERS_OWN.test(name)) continue;
      let described = text === undefined ? undefined : describeValue(type, text);
      // Its name would give gdb the inner variable.
      if (shadowed)
        described = { type, value: '{…}', ...described, expandable: false, editable: false };
      described ??= await this.describe(frame, name, type, true);
      // Spelt out, as spreading objects of many shapes was a tenth of our time in a step.
      const { value, expandable, editable, length, problem } = described;
      const ref = ++this.lastRef;
      const variable = {
        ref,
        name,
        type,
        value,
        expandable,
        editable,
        length,
        problem,
        argument,
        shadowed,
      };
      if (handles !== this.handles) throw new StaleError();
      handles.set(ref, { variable, frame, expression: shadowed ? undefined : name });
      variables.push(variable);
    }
    return variables;
  }

  async evaluate(frame: FrameRef | null, written: string, allowCalls: boolean): Promise<Variable> {
    const { handles } = this;
    try {
      let expression = written;
      let described = mayHaveEffects(written) ? undefined : await this.look(frame, written, false);
      // An overloaded operator is a call too, though it does not look like one.
      if (!described || (described.problem && described.value.includes('may-call-functions'))) {
        expression = await this.evaluateOnce(frame, written, allowCalls);
        described = await this.look(frame, expression, true);
      }
      const editable = described.editable && expression === written;
      return this.register(
        handles,
        { ...described, editable, name: written },
        { frame, expression, written },
      );
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return this.register(
        handles,
        { ...unreadable('', error.message), name: written },
        { frame, written },
      );
    }
  }

  async children(ref: number, from: number, count: number): Promise<VariablePage> {
    const { handles } = this;
    const parent = this.handle(ref);
    const { length, value } = parent.variable;
    const path = length || isPointer(value) ? await this.exactPath(parent) : undefined;
    let container: VariableObject | undefined;
    let offset = 0;
    if (path && length && length > LARGE_ARRAY) {
      const size = Math.min(count, length - from);
      container = await this.tryCreate(parent, `(${path})[${from}]@${size}`);
      if (container) offset = from;
    } else if (isPointer(value)) {
      // A pointer's own children are raw members, even where its target has a pretty-printer.
      const target = await this.tryCreate(
        parent,
        `*(${path ?? `(${parent.variable.type}) ${value.split(' ')[0]}`})`,
      );
      if (target?.dynamic && !isAggregate(target)) {
        const row = await this.childRow(handles, parent, target, `*${parent.variable.name}`);
        return { variables: [row], more: false };
      }
      if (target?.dynamic) container = target;
    }
    container ??= await this.objectOf(parent);
    if (container.dynamic && container.hint === undefined && isPointerType(parent.variable.type)) {
      // A printer for the pointer itself, such as CPython's, gives only text.
      const pointer = await this.exactPath(parent);
      container = (pointer && (await this.tryCreate(parent, `*(${pointer})`))) || container;
    }

    const { objects, more } = await this.objects.children(container, from - offset, count);
    const variables: Variable[] = [];
    for (const object of objects) {
      const name = /^\d+$/.test(object.name) ? `[${Number(object.name) + offset}]` : object.name;
      // To sum an element up from its children, gdb would make an object for each of them.
      const expression = path && length && name[0] === '[' ? `(${path})${name}` : undefined;
      const shown = name.replace(/^__(?=\d+$)/, '');
      variables.push(await this.childRow(handles, parent, object, shown, expression));
    }
    return { variables, more: length ? from + count < length : more };
  }

  async format(refs: number[], format: ValueFormat): Promise<string[]> {
    const texts: string[] = [];
    for (const ref of refs) {
      const { variable, expression, object, frame } = this.handle(ref);
      let text = variable.value;
      if (!variable.problem && !isFloat(variable) && !isPointer(text) && !text.startsWith('"')) {
        const printable = expression && {
          frame,
          expression,
          type: variable.type,
          allowCalls: true,
        };
        if (printable) text = tidyValue(await print(this.stack, printable, format));
        else if (object) text = await this.objects.summarise(object, format);
      }
      texts.push(text);
    }
    return texts;
  }

  async fullText(ref: number, format: ValueFormat): Promise<string> {
    const handle = this.handle(ref);
    const { variable, frame, object } = handle;
    const expression = variable.problem ? undefined : await this.exactPath(handle);
    if (!expression)
      return object ? this.objects.summarise(object, format, 3, 200) : variable.value;
    const printable = { frame, expression, type: variable.type, allowCalls: true };
    const shownAs = isFloat(variable) ? 'natural' : format;
    return tidyValue(await print(this.stack, printable, shownAs, COPY), Infinity);
  }

  async expressionOf(ref: number): Promise<string> {
    const handle = this.handle(ref);
    const path = handle.written ?? (await this.exactPath(handle));
    if (path) return handle.written ?? tidyExpression(path);
    const { parent, variable } = handle;
    // A map's [] would be a call that inserts.
    const isPlain =
      /^(\[\d+\]|[A-Za-z_]\w*)$/.test(variable.name) && parent?.object?.hint !== 'map';
    if (!parent || !isPlain) {
      throw new UserError(
        `gdb has no expression for ${variable.name}. Use the variable that holds it.`,
      );
    }
    const base = await this.expressionOf(parent.variable.ref);
    return tidyExpression(`(${base})${variable.name.startsWith('[') ? '' : '.'}${variable.name}`);
  }

  async assign(ref: number, value: string): Promise<void> {
    const { id } = await this.objectOf(this.handle(ref));
    await this.calls.send(null, mi`-var-assign ${id} ${value}`);
  }

  private handle(ref: number): Handle {
    const handle = this.handles.get(ref);
    if (!handle) throw new StaleError();
    return handle;
  }

  /** `handles` is the table as it was when the request began; a new one ends the request. */
  private register(
    handles: Map<number, Handle>,
    described: Omit<Variable, 'ref'>,
    origin: Omit<Handle, 'variable'>,
  ): Variable {
    if (handles !== this.handles) throw new StaleError();
    const variable = { ...described, ref: ++this.lastRef };
    handles.set(variable.ref, { ...origin, variable });
    return variable;
  }

  private async look(frame: FrameRef | null, expression: string, allowCalls: boolean) {
    const { output } = await this.stack.request(frame, cli(`whatis (${expression})`));
    const type = /type = (?:\/\*.*\*\/\s*)?(.*)/s.exec(output)?.[1]?.trim() ?? '';
    return this.describe(frame, expression, type, allowCalls);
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
      if (!(error instanceof GdbError)) throw error;
      if (error.message.includes('optimized out')) return describeValue(type, '<optimized out>');
      return unreadable(type, error.message);
    }
  }

  /** Keeps the result in a convenience variable, so that showing it does not run it again. */
  private async evaluateOnce(frame: FrameRef | null, expression: string, allowCalls: boolean) {
    if (!allowCalls) throw new UserError('This could change the program, so it was not evaluated.');
    const name = `$_faultline_${++this.results}`;
    await this.calls.evaluate(frame, expression, name);
    return name;
  }

  private async childRow(
    handles: Map<number, Handle>,
    parent: Handle,
    object: VariableObject,
    name: string,
    expression?: string,
  ) {
    const { frame } = parent;
    const isText = /char \[\d+\]$/.test(object.type);
    expression ??= isText || isContainer(object) ? await this.objects.path(object) : undefined;
    const described =
      expression && isAggregate(object)
        ? await this.describe(frame, expression, object.type, true)
        : describeValue(
            object.type,
            await this.objects.summarise(object, 'natural').catch(() => ''),
          );
    if (described.value === '{}') described.expandable = false;
    if (object.dynamic) described.editable = false;
    return this.register(handles, { ...described, name }, { frame, object, parent, expression });
  }

  private async exactPath({ expression, object }: Handle): Promise<string | undefined> {
    return expression ?? (object && this.objects.path(object));
  }

  private async objectOf(handle: Handle): Promise<VariableObject> {
    if (!handle.object && !handle.expression)
      throw new UserError(`${handle.variable.name} cannot be reached here.`);
    return (handle.object ??= await this.objects.create(handle.frame, handle.expression!));
  }

  private tryCreate({ frame }: Handle, expression: string): Promise<VariableObject | undefined> {
    return this.objects.create(frame, expression).catch((error: unknown) => {
      if (error instanceof GdbError) return undefined;
      throw error;
    });
  }
}
