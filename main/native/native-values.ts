import type { ValueReader } from '../../app/engine';
import { StaleError, UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import type { TextPart, ValueFormat, Variable, VariablePage } from '../../app/model/variables';
import type { Described, ValuePath } from './value-finder';
import type { ReadingClient } from './worker-client';

/** Globals are looked up from some frame, and this one is in every core that has any. */
const FIRST_FRAME = { threadId: 1, level: 0 };

/** Gives the worker's values the refs that the window knows them by. */
export class NativeValues implements ValueReader {
  private readonly paths = new Map<number, ValuePath>();
  private lastRef = 0;

  constructor(private readonly worker: ReadingClient) {}

  async locals(frame: FrameRef): Promise<Variable[]> {
    return (await this.worker.call('locals', frame)).map(this.register);
  }

  async evaluate(frame: FrameRef | null, expression: string): Promise<Variable> {
    const path = { frame: frame ?? FIRST_FRAME, root: expression, steps: [] };
    try {
      return this.register(await this.worker.call('describe', path));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return this.register({
        path,
        name: expression,
        type: '',
        value: error.message,
        expandable: false,
        editable: false,
        problem: 'unreadable',
      });
    }
  }

  async children(ref: number, from: number, count: number): Promise<VariablePage> {
    const { children, more } = await this.worker.call('children', this.pathOf(ref), from, count);
    return { variables: children.map(this.register), more };
  }

  async format(refs: number[], format: ValueFormat): Promise<string[]> {
    return this.worker.call('summaries', refs.map(this.pathOf), format);
  }

  async fullText(ref: number, format: ValueFormat, part?: TextPart): Promise<string> {
    return this.worker.call('fullText', this.pathOf(ref), format, part);
  }

  async expressionOf(ref: number): Promise<string> {
    return this.worker.call('expressionOf', this.pathOf(ref));
  }

  forget(): void {
    this.paths.clear();
  }

  private readonly register = ({ path, ...variable }: Described): Variable => {
    this.paths.set(++this.lastRef, path);
    return { ...variable, ref: this.lastRef };
  };

  private readonly pathOf = (ref: number): ValuePath => {
    const path = this.paths.get(ref);
    if (!path) throw new StaleError();
    return path;
  };
}
