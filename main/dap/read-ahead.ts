import type { FramePage, FrameRef } from '../../app/model/execution';
import type { Variable } from '../../app/model/variables';
import type { Parts } from './adapter';

/** VS Code's page. Of a shallower stack, this is all that any editor can ask for. */
const FRAMES = 20;

interface Begun {
  generation: number;
  threadId: number;
  frames: Promise<FramePage>;
  locals?: Promise<Variable[]>;
}

/**
 * After a step, every editor asks for the stack and then the locals, several round trips apart.
 * Asking the engine at once lets it work during those trips.
 */
export class ReadAhead {
  private begun?: Begun;

  constructor(private readonly ask: Parts['ask']) {}

  begin(generation: number, threadId: number): void {
    const frames = Promise.resolve(
      this.ask.frames({ generation, threadId, from: 0, count: FRAMES }),
    );
    const locals = Promise.resolve(this.ask.locals({ generation, frame: { threadId, level: 0 } }));
    // Whoever takes one sees its failure, and it may be that nobody does.
    for (const answer of [frames, locals]) answer.catch(() => {});
    this.begun = { generation, threadId, frames, locals };
  }

  /** For a call or an assignment, which changes values within a generation. */
  dropValues(): void {
    if (this.begun) this.begun.locals = undefined;
  }

  async frames(generation: number, threadId: number, from: number, count: number) {
    const early = await this.begunFor(generation, threadId)?.frames;
    if (!early || (early.more && from + count > FRAMES))
      return this.ask.frames({ generation, threadId, from, count });
    const end = from + count;
    return { frames: early.frames.slice(from, end), more: early.more || early.frames.length > end };
  }

  async locals(generation: number, frame: FrameRef): Promise<Variable[]> {
    const early = frame.level === 0 && this.begunFor(generation, frame.threadId)?.locals;
    return early || this.ask.locals({ generation, frame });
  }

  private begunFor(generation: number, threadId: number): Begun | undefined {
    const { begun } = this;
    return begun?.generation === generation && begun.threadId === threadId ? begun : undefined;
  }
}
