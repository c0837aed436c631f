import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import type { Variable } from '../../app/model/variables';
import type { FrameScope } from '../../native/values/frame-scope';
import type { Child } from '../../native/values/value';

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

function describe({ name, value }: Child, path: ValuePath): Described {
  const summary = value.summary();
  const base = { name, path, type: value.typeName, expandable: false, editable: false };
  if (summary === '<optimized out>') return { ...base, value: summary, problem: 'optimized-out' };
  const error = /^<error: (.*)>$/.exec(summary)?.[1];
  if (error) return { ...base, value: error, problem: 'unreadable' };
  const count = value.childCount();
  const isArray = count > 0 && value.children(0, 1)[0]?.name === '[0]';
  return { ...base, value: summary, expandable: count > 0, length: isArray ? count : undefined };
}

/** Follows paths to the native engine's values, and describes those as the window shows them. */
export class ValueFinder {
  private readonly found = new Map<string, Child>();

  constructor(private readonly scopeOf: (frame: FrameRef) => FrameScope) {}

  locals(frame: FrameRef): Described[] {
    return this.scopeOf(frame)
      .variables()
      .map(({ name, kind, shadowed, value }, root) => ({
        ...describe({ name, value, expression: name }, { frame, root, steps: [] }),
        argument: kind === 'argument',
        shadowed,
      }));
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
    return variable && { ...variable, expression: variable.name };
  }
}
