import { setTimeout as delay } from 'node:timers/promises';
import type { Execution, RunTarget, Reverse } from '../../app/engine';
import type { SourceLine, StepKind } from '../../app/model/execution';
import type { RunState } from './run-state';

/** A key pressed during a step waits this long for it, and is dropped after that. */
const CHAIN_MS = 250;

/** Moves a stopped program on, in the selected thread. */
export class RunControls {
  constructor(
    private readonly run: RunState,
    private readonly execution: Execution,
    private readonly reverse: Reverse,
  ) {}

  /** A held key only steps when the last step is done, so it never builds a backlog. */
  async step(kind: StepKind, repeat: boolean, direction?: 'backward'): Promise<void> {
    if (repeat && (this.run.stepEnded || this.run.phase !== 'stopped')) return;
    await this.afterStep(async () => {
      const frame = this.run.stoppedFrame;
      this.run.beginStep();
      try {
        await (direction ? this.reverse : this.execution).step(kind, frame);
      } catch (error) {
        this.run.endStep();
        throw error;
      }
    });
  }

  resume(allThreads: boolean): Promise<void> {
    if (allThreads) return this.execution.resume();
    return this.afterStep(() => this.execution.resume(this.run.stoppedFrame.threadId));
  }

  resumeBackward(): Promise<void> {
    return this.reverse.resume(this.run.stoppedFrame.threadId);
  }

  runTo(place: RunTarget): Promise<void> {
    return this.execution.runTo(place, this.run.stoppedFrame.threadId);
  }

  jumpTo(line: SourceLine): Promise<void> {
    return this.execution.jumpTo(line, this.run.stoppedFrame.threadId);
  }

  returnNow(value: string): Promise<void> {
    return this.execution.returnNow(this.run.stoppedFrame, value);
  }

  private async afterStep(move: () => Promise<void>): Promise<void> {
    const deadline = performance.now() + CHAIN_MS;
    const chained = this.run.stepEnded !== undefined;
    while (this.run.stepEnded) {
      const left = deadline - performance.now();
      if (left <= 0) return;
      await Promise.race([this.run.stepEnded, delay(left, undefined, { ref: false })]);
    }
    if (!chained || this.run.phase === 'stopped') await move();
  }
}
