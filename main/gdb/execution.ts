import type { Execution, FirstStop, RunTarget } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { Frame, FrameRef, SignalRule, SourceLine, StepKind } from '../../app/model/execution';
import type { LaunchSettings } from '../../app/model/target';
import type { GdbBreakpoints } from './breakpoints/control';
import type { HiddenBreakpoints } from './breakpoints/hidden';
import type { FunctionCalls } from './calls';
import type { LaunchSetup } from './launch-setup';
import { GdbError, type MiConnection } from './mi/connection';
import { type MiCommand, cli, flag, mi, within } from './mi/quoting';
import type { ProcessControl } from './process-control';
import type { SignalTable } from './signals';
import type { GdbSources } from './sources';
import type { GdbStack } from './stack';
import type { StopMonitor } from './stop-monitor';
import type { ThreadTable } from './thread-table';

const STEP_COMMANDS: Record<StepKind, string> = {
  over: '-exec-next',
  into: '-exec-step',
  out: '-exec-finish',
  instruction: '-exec-step-instruction',
  'over-instruction': '-exec-next-instruction',
};

/** How deep calls are taken to be inlined into one another. */
const MOST_INLINED = 50;

interface Parts {
  gdb: MiConnection;
  table: ThreadTable;
  stack: GdbStack;
  monitor: StopMonitor;
  setup: LaunchSetup;
  processes: ProcessControl;
  hidden: HiddenBreakpoints;
  breakpoints: GdbBreakpoints;
  sources: GdbSources;
  signals: SignalTable;
  calls: FunctionCalls;
}

/** What to call the stop at a place that was run to. */
type Arrival = 'cursor' | 'step' | 'returned';

/** The run controls. */
export class GdbExecution implements Execution {
  constructor(private readonly parts: Parts) {}

  load = (program: string) => this.parts.processes.load(program);
  configure = (settings: LaunchSettings) => this.parts.setup.configure(settings);
  atNextMain = (task: () => Promise<void>) => this.parts.processes.atNextMain(task);
  attach = (pid: number) => this.parts.processes.attach(pid);
  connect = (address: string) => this.parts.processes.connect(address);
  signals = () => this.parts.signals.list();
  setSignal = (rule: SignalRule) => this.parts.signals.set(rule);

  async start(stopAtMain: FirstStop): Promise<void> {
    const { breakpoints, processes, sources } = this.parts;
    const release = await breakpoints.beforeStart();
    if (release) await processes.atNextMain(release);
    await processes.start(stopAtMain, stopAtMain ? await sources.mainName() : 'main');
  }

  async end(how: 'kill' | 'detach'): Promise<void> {
    const { calls, processes } = this.parts;
    if (calls.isBusy) await calls.awaitConsoleCall();
    await processes.end(how);
  }

  /** How much longer an end may take before gdb, or its server, counts as stuck. */
  patienceMs = () => this.parts.monitor.pauseWait.patienceLeft();

  async pause(): Promise<void> {
    const { calls, monitor, table } = this.parts;
    if (calls.isBusy && !table.firstRunning) calls.interrupt();
    else await monitor.pause();
  }

  resume(threadId?: number): Promise<void> {
    const all = threadId === undefined && this.parts.monitor.nonStop;
    return this.proceed(all ? mi`-exec-continue --all` : within({ threadId }, mi`-exec-continue`));
  }

  async step(kind: StepKind, frame: FrameRef, direction?: 'backward'): Promise<void> {
    const command = (of: StepKind) =>
      mi`${flag(STEP_COMMANDS[of])} ${flag('--reverse', !!direction)}`;
    if (frame.level > 0 && (kind === 'over' || kind === 'into'))
      return this.returnTo(frame, command('out'), command(kind));
    if (frame.level > 0 && kind === 'out') {
      const [selected] = (await this.parts.stack.frames(frame.threadId, frame.level, 1)).frames;
      if (selected?.inlined)
        return this.returnTo({ ...frame, level: frame.level + 1 }, command('out'));
    }
    const context = kind === 'out' ? frame : { threadId: frame.threadId };
    return this.proceed(within(context, command(kind)));
  }

  /** gdb's own `advance` would give up as soon as the current function returns. */
  runTo(place: RunTarget, threadId: number, arrival?: Arrival): Promise<void> {
    return this.stoppingAt(place, () => this.resume(threadId), arrival);
  }

  async jumpTo(line: SourceLine, threadId: number): Promise<void> {
    const { breakpoints, stack } = this.parts;
    const here = (await stack.frames(threadId, 0, 1)).frames[0];
    const [current] = here ? await breakpoints.locate({ spec: `*${here.pc}` }) : [];
    const candidates = await breakpoints.locate(line);
    const address = candidates.find((at) => at.function === current?.function)?.address;
    if (!address) {
      throw new UserError(
        `Line ${line.line} is not in ${here?.function ?? 'the current function'}. A jump into another function would wreck the stack; use Run to Cursor.`,
      );
    }
    await this.stoppingAt(line, () =>
      this.proceed(within({ threadId }, cli(`jump *${address} &`))),
    );
  }

  async returnNow(frame: FrameRef, value: string): Promise<void> {
    await this.parts.calls.send(frame, cli(`return ${value}`));
    await this.parts.stack.select({ threadId: frame.threadId, level: 0 });
    await this.parts.monitor.resynchronise({ kind: 'returned', value: value || undefined });
  }

  /**
   * gdb steps only the innermost frame, so the calls that this one is in are finished first. It can
   * finish an inlined call only from the top, so those are left one by one after the last real one.
   */
  private async returnTo(frame: FrameRef, out: MiCommand, step?: MiCommand): Promise<void> {
    const { monitor, stack } = this.parts;
    const { threadId, level } = frame;
    const first = Math.max(0, level - MOST_INLINED);
    const { frames } = await stack.frames(threadId, first, level - first + 1);
    const target = frames.find((each) => each.level === level);
    const callee = frames.findLast((each) => each.level < level && !each.inlined);
    const crossesInlined = callee?.level !== level - 1;

    const isInInlinedCall = async () => {
      const top = (await stack.frames(threadId, 0, MOST_INLINED)).frames;
      const depth = top.findIndex((each) => each.function === target?.function || !each.inlined);
      return depth > 0 && top[depth]?.function === target?.function;
    };
    const goOn = async (now: Frame) => {
      if (crossesInlined && (await isInInlinedCall())) return out;
      removeFilter();
      const isOnLine = !!now.line && now.line === target?.line && now.file === target.file;
      return (isOnLine && step) || 'show';
    };
    const removeFilter = monitor.addFilter((stop) => {
      if (monitor.nonStop && stop.frame && stop.threadId !== threadId) return undefined;
      if (!stop.frame || !['returned', 'step', 'other'].includes(stop.reason.kind))
        return void removeFilter();
      if (step) stop.reason = { kind: 'step' };
      else if (crossesInlined) stop.reason = { kind: 'returned' };
      return goOn(stop.frame);
    });
    await this.proceed(within({ threadId, level: callee?.level ?? 0 }, out)).catch(
      (error: unknown) => {
        removeFilter();
        throw error;
      },
    );
  }

  private async stoppingAt(
    place: RunTarget,
    go: () => Promise<void>,
    kind: Arrival = 'cursor',
  ): Promise<void> {
    const { hidden, monitor } = this.parts;
    const id = await hidden.insert(place, { numbered: monitor.nonStop });
    const cleanUp = () => {
      removeFilter();
      monitor.inBackground(hidden.remove(id));
    };
    const removeFilter = monitor.addFilter((stop) => {
      if (stop.reason.kind === 'breakpoint' && stop.reason.breakpointId === id) {
        stop.reason = { kind };
      }
      cleanUp();
    });
    await go().catch((error: unknown) => {
      cleanUp();
      throw error;
    });
  }

  async proceed(command: MiCommand): Promise<void> {
    try {
      await this.parts.gdb.send(command);
    } catch (error) {
      if (!(error instanceof GdbError)) throw error;
      await this.parts.table.refreshStates(this.parts.monitor.nonStop);
      this.parts.table.publish();
      throw new UserError(explainRefusal(error.message));
    }
  }
}

function explainRefusal(message: string): string {
  if (message.includes('not meaningful in the outermost frame')) {
    return 'This is the outermost frame, so there is nothing to step out to. Use Continue.';
  }
  if (message.includes('Cannot find bounds of current function')) {
    return 'There is no line information here. Step by instruction, or use Continue.';
  }
  return message;
}
