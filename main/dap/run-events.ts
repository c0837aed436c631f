import { constants } from 'node:os';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { describeReason } from '../../app/describe-stop';
import { describeTarget } from '../../app/describe-target';
import type { StopReason } from '../../app/model/execution';
import type { SessionState } from '../../app/model/session-state';
import type { Parts } from './adapter';
import { exceptionIdOf } from './exception-info';

type RunParts = Pick<Parts, 'session' | 'editor' | 'output' | 'breakpoints' | 'stop' | 'readAhead'>;

/** Any other stop ends a step. */
const STOP_REASONS: Partial<Record<StopReason['kind'], string>> = {
  pause: 'pause',
  other: 'pause',
  core: 'pause',
  attach: 'attach',
  entry: 'entry',
  // Only flashed firmware runs to a line, which is that of `main`.
  cursor: 'entry',
  breakpoint: 'breakpoint',
  watchpoint: 'data breakpoint',
  'watchpoint-scope': 'data breakpoint',
};

/** Editors show these stops as they show any other, so the console says more. */
const WORTH_SAYING: StopReason['kind'][] = [
  'watchpoint',
  'watchpoint-scope',
  'history-start',
  'history-end',
  'before-exit',
  'unrecordable',
];

/** As a shell would report it. */
function exitCodeOf(reason: StopReason | undefined): number | undefined {
  if (reason?.kind === 'killed') return 128 + constants.signals.SIGKILL;
  if (reason?.kind !== 'exit') return undefined;
  const signals: Record<string, number> = constants.signals;
  return reason.signal ? 128 + (signals[reason.signal] ?? 0) : (reason.code ?? 0);
}

/** Tells the editor how the session's run state differs from what it was last told. */
export class RunEvents {
  /** Unset until the editor is ready for events, and again after the end. */
  private startMethod?: 'launch' | 'attach';
  private holds = 0;
  private hasEnded = false;
  private told = { isStopped: false, stopCount: 0, generation: 0 };
  private process?: string;
  private threadIds = new Set<number>();

  constructor(private readonly parts: RunParts) {
    parts.session.store.subscribe(() => this.update());
  }

  begin(startMethod: 'launch' | 'attach'): void {
    this.startMethod = startMethod;
    this.hasEnded = false;
  }

  /** A response must come before the stop that its request leads to. Returns the release. */
  hold(): () => void {
    this.holds++;
    return () => {
      this.holds--;
      this.update();
    };
  }

  /** The editor asked for this, so it needs no event. */
  noteResumed(): void {
    this.told.isStopped = false;
    this.parts.stop.forget();
  }

  skipStop(): void {
    this.told.stopCount = this.parts.session.store.state.stopCount;
  }

  /** Neovim takes the program for running from the moment that it asks, even if it is refused. */
  repeatStop(): void {
    this.told.stopCount = -1;
  }

  announceEnd(reason?: StopReason): void {
    const { editor, output, stop } = this.parts;
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.startMethod = undefined;
    this.told.isStopped = false;
    stop.forget();
    output.drain();
    const exitCode = exitCodeOf(reason);
    const hasLeftFirmware = reason?.kind === 'detached' && reason.target;
    if (
      hasLeftFirmware ||
      reason?.kind === 'disconnected' ||
      (reason?.kind === 'exit' && reason.signal)
    )
      editor.say(`${describeReason(reason)}.`);
    if (exitCode !== undefined) editor.send<DebugProtocol.ExitedEvent>('exited', { exitCode });
    editor.send('terminated');
  }

  private update(): void {
    const { session, editor } = this.parts;
    const { state } = session.store;
    if (!this.startMethod || this.holds > 0) return;
    this.announceProcess(state);
    this.announceThreads(state);
    if (state.phase === 'lost') {
      editor.say(state.lostReason ?? 'gdb is gone.', 'important');
      this.announceEnd();
    } else if (state.phase === 'exited') {
      void this.announceExit();
    } else if (state.phase === 'running' && this.told.isStopped) {
      this.noteResumed();
      const body = { threadId: state.selection?.threadId ?? 1, allThreadsContinued: true };
      editor.send<DebugProtocol.ContinuedEvent>('continued', body);
    } else if (state.phase === 'stopped' && state.stopCount !== this.told.stopCount) {
      this.announceStop(state);
    } else if (this.told.isStopped && state.generation !== this.told.generation) {
      this.told.generation = state.generation;
      editor.invalidate('stacks', 'variables');
    }
  }

  private announceProcess({ inferiors, threads, target, program }: SessionState): void {
    const systemProcessId = inferiors[0]?.pid;
    const process = `${program} ${systemProcessId}`;
    if (!target || threads.length === 0 || process === this.process) return;
    this.process = process;
    this.parts.editor.send<DebugProtocol.ProcessEvent>('process', {
      name: program ?? describeTarget(target).name,
      systemProcessId,
      isLocalProcess: target.kind === 'launch' || target.kind === 'attach',
      startMethod: this.startMethod,
    });
  }

  private announceThreads({ threads }: SessionState): void {
    const announce = (reason: string, ids: Set<number>, except: Set<number>) => {
      for (const threadId of ids) {
        if (!except.has(threadId))
          this.parts.editor.send<DebugProtocol.ThreadEvent>('thread', { reason, threadId });
      }
    };
    const before = this.threadIds;
    this.threadIds = new Set(threads.map(({ id }) => id));
    announce('exited', before, this.threadIds);
    announce('started', this.threadIds, before);
  }

  private announceStop({ stop, selection, stopCount, generation, threads }: SessionState): void {
    const { editor, output, breakpoints } = this.parts;
    if (!stop || !selection) return;
    const { reason } = stop;
    const isRepeat = this.told.stopCount < 0;
    if (!isRepeat) this.parts.stop.forget();
    this.told = { isStopped: true, stopCount, generation };
    // The editor hears of the stop first, as it has further to go than gdb.
    if (reason.kind === 'step')
      queueMicrotask(() => this.parts.readAhead.begin(generation, selection.threadId));
    output.drain();
    const description = describeReason(reason);
    const advice = reason.kind === 'unrecordable' ? ' To go on, type "record stop".' : '';
    if (WORTH_SAYING.includes(reason.kind) && !isRepeat) editor.say(`${description}.${advice}`);

    const hit = 'breakpointId' in reason ? breakpoints.hitOf(reason.breakpointId) : undefined;
    const exceptionId = exceptionIdOf(reason);
    editor.send<DebugProtocol.StoppedEvent>('stopped', {
      reason: exceptionId ? 'exception' : (hit?.stopReason ?? STOP_REASONS[reason.kind] ?? 'step'),
      // gdb's number for a breakpoint means nothing to the editor's user.
      description: hit && reason.kind === 'breakpoint' ? 'Stopped at a breakpoint' : description,
      text: exceptionId,
      threadId: stop.threadId ?? selection.threadId,
      allThreadsStopped: threads.every(({ running }) => !running),
      hitBreakpointIds: hit && !isRepeat ? [hit.id] : undefined,
    });
  }

  /** gdb says that a process is gone and only then how it ended, so this waits for one reply. */
  private async announceExit(): Promise<void> {
    const { session } = this.parts;
    this.holds++;
    await session.current.engine.stack.threadDetails([1]).catch(() => {});
    this.holds--;
    const { phase, stop } = session.store.state;
    if (phase === 'exited' && this.holds === 0) this.announceEnd(stop?.reason);
    else this.update();
  }
}
