import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import type { TextPart, ValueFormat, Variable } from '../../app/model/variables';
import type { FrameScope } from '../../native/values/frame-scope';
import type { Child } from '../../native/values/value';
import { isCompilersOwn, problemOf, tidyValue } from '../gdb/values/value-text';

/** The way to a value. It holds no state, so it outlives a worker that was cancelled. */
export interface ValuePath {
  frame: FrameRef;
  /** An expression, or a place in the frame's list of variables. */
  root: string | number;
  /** The index of each child on the way down. */
  steps: number[];
}

export type Described = Omit<Variable, 'ref'> & { path: ValuePath };

const MAX_REMEMBERED = 20_000;

function describe({ name, value }: Pick<Child, 'name' | 'value'>, path: ValuePath): Described {
  const line = tidyValue(value.line());
  const base = { name, path, type: value.actualTypeName, editable: false };
  const problem = problemOf(line);
  if (problem) return { ...base, ...problem };
  const count = value.childCount();
  return {
    ...base,
    value: line,
    isDerived: value.isDerived || undefined,
    expandable: count > 0,
    length: count > 0 && value.isArray ? count : undefined,
    isText: (count > 0 && value.isText) || undefined,
  };
}

/** Follows paths to the native engine's values, and describes those as the window shows them. */
export class ValueFinder {
  private readonly found = new Map<string, Child>();

  constructor(private readonly scopeOf: (frame: FrameRef) => FrameScope) {}

  locals(frame: FrameRef): Described[] {
    return this.scopeOf(frame)
      .variables()
      .map(({ name, kind, shadowed, line, value }, root) => ({
        ...describe({ name, value }, { frame, root, steps: [] }),
        argument: kind === 'argument',
        shadowed,
        line,
      }))
      .filter(({ name }) => !isCompilersOwn(name));
  }

  describe(path: ValuePath): Described {
    return describe(this.find(path), path);
  }

  children(path: ValuePath, from: number, count: number) {
    const { value } = this.find(path);
    const children = value
      .children(from, count)
      .map((child, at) => describe(child, { ...path, steps: [...path.steps, from + at] }));
    return { children, more: from + count < value.childCount() };
  }

  line(path: ValuePath, format: ValueFormat): string {
    return tidyValue(this.find(path).value.line(format));
  }

  fullText(path: ValuePath, format: ValueFormat, part?: TextPart): string {
    const { value } = this.find(path);
    return part && value.isText
      ? value.partOfText(part.from, part.count)
      : tidyValue(value.fullText(format), Infinity);
  }

  expressionOf(path: ValuePath): string {
    const { name, expression } = this.find(path);
    if (expression) return expression;
    throw new UserError(`There is no expression for ${name}. Use the variable that holds it.`);
  }

  find(path: ValuePath): Child {
    const key = JSON.stringify(path);
    const child = this.found.get(key) ?? this.follow(path);
    if (!child) throw new UserError('This value is no longer there.');
    if (this.found.size >= MAX_REMEMBERED) this.found.clear();
    this.found.set(key, child);
    return child;
  }

  private follow({ frame, root, steps }: ValuePath): Child | undefined {
    const last = steps.at(-1);
    if (last !== undefined)
      return this.find({ frame, root, steps: steps.slice(0, -1) }).value.children(last, 1)[0];
    const scope = this.scopeOf(frame);
    if (typeof root === 'string')
      return { name: root, expression: root, value: scope.evaluate(root) };
    const variable = scope.variables()[root];
    return variable && { ...variable, expression: variable.value.expression };
  }
}
