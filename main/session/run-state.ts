import type { Engine } from '../../app/engine';
import { StaleError, UserError } from '../../app/errors';
import type { Frame, FrameRef, Inferior, Selection, Stop, Thread } from '../../app/model/execution';
import type { Phase } from '../../app/model/session-state';
import { isSystemSource } from '../../app/paths';
import type { StateStore } from './state-store';

/** A step that ends sooner than this never shows as running, so nothing flickers. */
const STEP_HOLD_MS = 100;
const SEARCHED_FRAMES = 50;

/** A frame of a trace, which the panels show in the program's stead. */
export interface Substitute {
  engine: Engine;
  traceFrame: number;
  selection: Selection;
}

const SUBSTITUTE_THREADS: Thread[] = [{ id: 1, inferiorId: 1, running: false }];

/** Mirrors what is running, what has stopped and why, and what is selected. */
export class RunState {
  threads: Thread[] = [];
  selection: Selection | null = null;
  stop: Stop | null = null;
  /** While set, this is the phase, whatever the threads do. */
  private override: Phase | undefined = 'loading';
  private inferiors: Inferior[] = [];
  private substitute?: Substitute;
  private retired = false;
  private stopSerial = 0;
  private generation: number;
  private stopCount: number;
  private step?: { ended: Promise<void>; end(): void; hold?: NodeJS.Timeout };

  constructor(
    private readonly store: StateStore,
    private readonly engine: () => Engine,
    private readonly hasSource: (frame: Frame) => boolean,
  ) {
    this.generation = store.state.generation + 1;
    this.stopCount = store.state.stopCount;
  }

  get isLive(): boolean {
    return this.threads.length > 0;
  }

  get phase(): Phase {
    if (this.override) return this.override;
    if (!this.isLive) return this.stop ? 'exited' : 'ready';
    return this.selection?.frame ? 'stopped' : 'running';
  }

  /** Settles when the step that is under way, if any, has ended. */
  get stepEnded(): Promise<void> | undefined {
    return this.step?.ended;
  }

  get stoppedFrame(): FrameRef {
    const { selection } = this;
    if (selection?.frame) return { threadId: selection.threadId, level: selection.frame.level };
    throw new UserError(
      this.isLive
        ? 'The program is running. Pause it first.'
        : 'The program is not running. Start it first.',
    );
  }

  setOverride(phase: 'lost' | undefined): void {
    this.override = phase;
    if (phase === 'lost') {
      this.threads = [];
      this.substitute = undefined;
      this.selection = this.stop = null;
      this.generation++;
    }
    this.endStep();
    this.publish();
  }

  /** After this, nothing here reaches the store, which another target may have by then. */
  retire(): void {
    this.retired = true;
    this.generation++;
    this.endStep();
  }

  /** Answers a request about the program's state, unless that state has passed. */
  async query<Answer>(
    generation: number,
    ask: (engine: Engine) => Promise<Answer>,
  ): Promise<Answer> {
    const check = () => {
      if (generation !== this.generation) throw new StaleError();
    };
    check();
    return ask(this.substitute?.engine ?? this.engine()).finally(check);
  }

  /** For when values or frames may have changed with no stop. */
  invalidate(): void {
    this.advance();
    this.publish();
  }

  /** The program takes the panels back when it next starts, resumes or stops. */
  showInstead(substitute: Substitute | undefined): void {
    if (!substitute && !this.substitute) return;
    this.advance();
    this.substitute = substitute;
    this.publish();
  }

  beginStep(): void {
    let end = () => {};
    const ended = new Promise<void>((resolve) => (end = resolve));
    const hold = setTimeout(() => {
      step.hold = undefined;
      this.publish();
    }, STEP_HOLD_MS);
    const step: typeof this.step & object = { ended, end, hold };
    this.step = step;
  }

  endStep(): void {
    const { step } = this;
    if (!step) return;
    this.step = undefined;
    clearTimeout(step.hold);
    this.publish();
    this.store.flush();
    step.end();
  }

  onThreads(inferiors: Inferior[], threads: Thread[]): void {
    const isMoving = (all: Thread[]) => all.some(({ running }) => running);
    if (isMoving(threads) && !isMoving(this.threads)) this.showInstead(undefined);
    this.inferiors = inferiors;
    this.threads = threads;
    const selected = threads.find(({ id }) => id === this.selection?.threadId);
    if (!selected || (selected.running && this.selection?.frame)) {
      const next = selected ?? threads[0];
      if (next) this.stop = null;
      if (this.selection?.frame) this.advance();
      this.selection = next ? { threadId: next.id } : null;
    }
    this.publish();
  }

  async onStopped(stop: Stop): Promise<void> {
    if (this.isLive) this.showInstead(undefined);
    this.advance();
    const selected = this.threads.find(({ id }) => id === this.selection?.threadId);
    const othersRun = this.threads.some(({ running }) => running);
    // In non-stop mode, one thread's stop must not take the user away from another's.
    if (othersRun && selected?.id !== stop.threadId && this.selection?.frame) return this.publish();

    const threadId = stop.threadId ?? this.threads.find(({ running }) => !running)?.id;
    const serial = ++this.stopSerial;
    const isPast = (id: number) => serial !== this.stopSerial || this.isRunning(id);
    let { frame } = stop;
    if (threadId !== undefined) {
      const level = this.wantsUserFrame(stop)
        ? await this.findUserFrame(threadId)
        : (frame?.level ?? 0);
      if (isPast(threadId)) return;
      if (level > 0 || !frame || threadId !== selected?.id) {
        frame = await this.engine().stack.select({ threadId, level });
        if (isPast(threadId)) return;
      }
      this.selection = { threadId, frame };
    }
    this.stop = stop;
    this.stopCount++;
    this.publish();
    this.endStep();
  }

  onSelected({ threadId, frame }: Selection): void {
    // A frame that was asked for just before the thread resumed, or exited, is no longer there.
    if (!this.threads.some(({ id }) => id === threadId)) return;
    this.selection = { threadId, frame: this.isRunning(threadId) ? undefined : frame };
    this.publish();
  }

  async select(ref: FrameRef): Promise<void> {
    const { substitute } = this;
    if (substitute) {
      const selection = {
        threadId: ref.threadId,
        frame: await substitute.engine.stack.select(ref),
      };
      if (this.substitute === substitute) this.substitute = { ...substitute, selection };
      return this.publish();
    }
    const frame = await this.engine().stack.select(ref);
    this.onSelected({ threadId: ref.threadId, frame });
  }

  private isRunning(threadId: number): boolean {
    return this.threads.find(({ id }) => id === threadId)?.running ?? true;
  }

  /** A pause or a crash deep in a library is best seen from the user's own call. */
  private wantsUserFrame({ reason, frame }: Stop): boolean {
    return (
      ['pause', 'attach', 'signal', 'catch', 'exit'].includes(reason.kind) && !this.isUsers(frame)
    );
  }

  private isUsers(frame: Frame | undefined): boolean {
    return frame?.file !== undefined && !isSystemSource(frame.file) && this.hasSource(frame);
  }

  private async findUserFrame(threadId: number): Promise<number> {
    const page = await this.engine()
      .stack.frames(threadId, 0, SEARCHED_FRAMES)
      .catch(() => undefined);
    return page?.frames.find((frame) => this.isUsers(frame))?.level ?? 0;
  }

  private advance(): void {
    this.engine().values.forget();
    this.substitute?.engine.values.forget();
    this.generation++;
  }

  private publish(): void {
    if (this.step?.hold || this.retired) return;
    const { phase, generation, stopCount, inferiors, threads, selection, stop } = this;
    this.store.set({
      phase,
      generation,
      stopCount,
      inferiors,
      threads,
      selection,
      stop,
      traceFrame: null,
    });
    if (!this.substitute) return;
    const { traceFrame, selection: shown } = this.substitute;
    this.store.set({ traceFrame, threads: SUBSTITUTE_THREADS, selection: shown, stop: null });
  }
}
