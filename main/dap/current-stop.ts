import { StaleError, UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import type { Session } from '../session/session';
import { NotStoppedError } from './handler';
import type { Container } from './value-tree';

const LAST_ID = 2 ** 31 - 1;

/** Numbers things for the editor. A number from an earlier stop names nothing, not something else. */
class Numbering<Item> {
  private readonly items = new Map<number, Item>();
  private last = 0;

  constructor(private readonly noun: string) {}

  add(item: Item): number {
    this.last = (this.last % LAST_ID) + 1;
    this.items.set(this.last, item);
    return this.last;
  }

  get(id: number): Item {
    const item = this.items.get(id);
    if (item) return item;
    throw new UserError(`There is no ${this.noun} ${id}. Each lasts until the program moves.`);
  }

  clear(): void {
    this.items.clear();
  }
}

/** What the editor may refer to while the program stays where it is. */
export class CurrentStop {
  readonly containers = new Numbering<Container>('variable reference');
  private readonly frames = new Numbering<FrameRef>('frame');
  private readonly frameIds = new Map<string, number>();

  constructor(private readonly session: Session) {}

  forget(): void {
    this.containers.clear();
    this.frames.clear();
    this.frameIds.clear();
  }

  idOf(frame: FrameRef): number {
    const key = `${frame.threadId} ${frame.level}`;
    if (!this.frameIds.has(key)) this.frameIds.set(key, this.frames.add(frame));
    return this.frameIds.get(key)!;
  }

  frame(id: number): FrameRef {
    this.checkStopped();
    return this.frames.get(id);
  }

  optionalFrame(id: number | undefined): FrameRef | null {
    return id === undefined ? null : this.frame(id);
  }

  container(id: number): Container {
    if (this.session.current.run.phase === 'running') throw new NotStoppedError();
    return this.containers.get(id);
  }

  checkStopped(): void {
    const { phase } = this.session.current.run;
    if (phase === 'running') throw new NotStoppedError();
    if (phase !== 'stopped') throw new UserError('The program is not running.');
  }

  checkThread(threadId: number): void {
    this.checkStopped();
    if (!this.session.current.run.threads.some(({ id }) => id === threadId))
      throw new UserError(`There is no thread ${threadId}. It may have exited.`);
  }

  /** For the session's actions that take the selected frame. */
  async select(frame: FrameRef): Promise<void> {
    const { run } = this.session.current;
    const { threadId, level } = run.stoppedFrame;
    if (threadId !== frame.threadId || level !== frame.level) await run.select(frame);
  }

  /**
   * The session begins a new generation after every write, and when gdb takes a core over, though
   * the program has not moved. A question that this overtakes is asked again.
   */
  async read<Answer>(ask: (generation: number) => Answer | Promise<Answer>): Promise<Answer> {
    const { store } = this.session;
    const { stopCount } = store.state;
    for (;;) {
      const { generation } = store.state;
      try {
        return await ask(generation);
      } catch (error) {
        const now = store.state;
        const hasMoved = now.stopCount !== stopCount || now.phase === 'running';
        if (!(error instanceof StaleError) || hasMoved || now.generation === generation)
          throw error;
      }
    }
  }
}
