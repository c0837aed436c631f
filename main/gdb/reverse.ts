import type { Reverse } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { FrameRef, StepKind, Stop, StopReason } from '../../app/model/execution';
import type {
  HistoryEntry,
  HistoryKind,
  RecordingExtent,
  RecordingMethod,
} from '../../app/model/recording';
import type { HardwareSupport } from './breakpoints/hardware';
import type { GdbExecution } from './execution';
import { GdbError, type MiConnection } from './mi/connection';
import { textOf, textsOf, tupleOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { cli, literal, mi, within } from './mi/quoting';
import { parseExtent, parseHistory } from './reverse-history';
import type { StopMonitor } from './stop-monitor';
import type { Emit, ThreadTable } from './thread-table';

interface Parts {
  gdb: MiConnection;
  table: ThreadTable;
  monitor: StopMonitor;
  execution: GdbExecution;
  hardware: HardwareSupport;
  emit: Emit;
}

const HISTORY_COMMANDS = {
  instructions: 'record instruction-history',
  calls: 'record function-call-history /ilc',
};

function explainRefusal(method: RecordingMethod, message: string): string {
  if (/non-stop/.test(message))
    return 'gdb cannot record in non-stop mode. Turn that off in Launch Settings, and restart.';
  if (/already being recorded/.test(message)) return 'The program is being recorded already.';
  const cause = message.replace(/^Could not enable branch tracing for .*?: /, '');
  return method === 'btrace'
    ? `This target has no branch tracing (${cause.replace(/\.$/, '')}). Record every instruction instead.`
    : `gdb cannot record this target. ${cause}`;
}

/** Recording, and running backwards through what was recorded. */
export class GdbReverse implements Reverse {
  private method: RecordingMethod | null = null;
  /** The process that is being recorded. */
  private group?: string;
  /** What gdb said of the stop that is on its way, and that its reason does not show. */
  private sign?: 'no-history' | 'gave-up';
  private wentBack = false;
  private isNewProcess = false;
  /** The instruction of the recording at which the program last stood, or Infinity at its end. */
  private position = Infinity;
  /** Settles once gdb's settings suit the method. */
  private adjusted = Promise.resolve();
  private confirmed = false;

  constructor(private readonly parts: Parts) {
    const { gdb, monitor } = parts;
    // Ahead of the monitor, which runs the filter below.
    gdb.prependListener('async', (name, data) => this.onRecord(name, data));
    gdb.on('output', (text) => {
      // Before gdb 14, nothing else says so.
      if (text.includes('No more reverse-execution history')) this.sign = 'no-history';
    });
    monitor.addFilter((stop) => this.explainStop(stop));
    monitor.knownFailure = { pattern: /Process record/, explain: () => this.obstacle() };
  }

  async start(method: 'full' | 'btrace'): Promise<void> {
    const { gdb } = this.parts;
    try {
      await gdb.send(cli(`record ${method}`));
    } catch (error) {
      throw error instanceof GdbError
        ? new UserError(explainRefusal(method, error.message))
        : error;
    }
    await this.adjusted;
  }

  async stop(): Promise<void> {
    const { gdb, monitor } = this.parts;
    const wasInThePast = this.method === 'btrace' && (await this.extent()).position !== undefined;
    // Branch tracing only shows the past, where gdb's own log really takes the program there.
    if (wasInThePast) await gdb.send(cli('record goto end'));
    await gdb.send(cli('record stop'));
    await this.adjusted;
    if (wasInThePast) await monitor.resynchronise();
  }

  step(kind: StepKind, frame: FrameRef): Promise<void> {
    return this.goBack(() => this.parts.execution.step(kind, frame, 'backward'));
  }

  resume(threadId: number): Promise<void> {
    return this.goBack(() =>
      this.parts.execution.proceed(within({ threadId }, mi`-exec-continue --reverse`)),
    );
  }

  async extent(): Promise<RecordingExtent> {
    return parseExtent((await this.parts.gdb.request(cli('info record'))).output);
  }

  async goTo(instruction: number): Promise<void> {
    const { first, last, position } = await this.extent();
    const place = instruction < first ? 'begin' : instruction >= last ? 'end' : instruction;
    const isThere = place === 'end' ? position === undefined : position === instruction;
    if (isThere) return;
    await this.parts.gdb.send(
      cli(`record goto ${typeof place === 'number' ? literal(place) : place}`),
      'Replaying',
    );
    await this.readPosition();
    await this.parts.monitor.resynchronise({ kind: place === 'end' ? 'history-end' : 'replay' });
  }

  async history(kind: HistoryKind, from: number, count: number): Promise<HistoryEntry[]> {
    const command = cli(`${HISTORY_COMMANDS[kind]} ${from},${from + count - 1}`);
    return parseHistory(kind, (await this.parts.gdb.request(command)).output);
  }

  /** `record goto` moves through the recording with no notification. */
  async afterConsoleCommand(): Promise<void> {
    if (this.method === 'full') await this.readPosition();
  }

  private async goBack(go: () => Promise<void>): Promise<void> {
    if (!this.method)
      throw new UserError('Nothing is recorded to go back through. Start recording first.');
    this.wentBack = true;
    await go();
  }

  private setMethod(method: RecordingMethod | null): void {
    if (method === this.method) return;
    this.method = method;
    this.position = Infinity;
    this.parts.emit({ type: 'recording', method });
    this.adjusted = this.adjusted.then(() => this.adjust(method === 'full')).catch(() => {});
  }

  /**
   * Before an exit or a munmap, and when its log is full, the recorder asks a question at the
   * console and answers nothing else meanwhile. Its default answers are the right ones.
   */
  private async adjust(isLogging: boolean): Promise<void> {
    const { gdb, hardware } = this.parts;
    if (isLogging) {
      this.confirmed = textOf(await gdb.send(mi`-gdb-show confirm`), 'value') === 'on';
      await gdb.send(mi`-gdb-set confirm off`);
    } else if (this.confirmed) {
      this.confirmed = false;
      await gdb.send(mi`-gdb-set confirm on`);
    }
    await hardware.setReplaying(isLogging);
  }

  private onRecord(name: string, data: MiTuple): void {
    const recordedEnded =
      name === 'thread-group-exited' && (this.method === 'server' || data.id === this.group);
    if (name === 'record-started') {
      this.group = textOf(data, 'thread-group');
      this.setMethod(textOf(data, 'method') === 'btrace' ? 'btrace' : 'full');
    } else if (name === 'record-stopped' || recordedEnded) this.setMethod(null);
    else if (name === 'thread-group-started') this.isNewProcess = true;
    else if (name === 'stopped') {
      if (textOf(data, 'reason') === 'no-history') this.sign = 'no-history';
      if (textOf(data, 'signal-name') === '0' && this.method === 'full') this.sign = 'gave-up';
    }
  }

  private explainStop(stop: Stop): Promise<'show'> | undefined {
    const { sign, wentBack, isNewProcess } = this;
    this.sign = undefined;
    this.wentBack = this.isNewProcess = false;
    const { monitor } = this.parts;
    if (isNewProcess && !monitor.isLocal) monitor.inBackground(this.askServer());
    if (!stop.frame || !this.method) return undefined;
    if (sign || stop.reason.kind === 'watchpoint') return this.reword(stop, sign, wentBack);
    if (this.method === 'full') monitor.inBackground(this.readPosition());
    return undefined;
  }

  private async reword(stop: Stop, sign: typeof this.sign, wentBack: boolean): Promise<'show'> {
    const { reason } = stop;
    const before = this.position;
    // Only the position tells which way a console command went.
    const isEarlier = this.method === 'full' && (await this.readPosition()) < before;
    if (sign) stop.reason = await (sign === 'gave-up' ? this.obstacle() : this.edge(wentBack));
    else if (reason.kind === 'watchpoint' && reason.old !== undefined && (wentBack || isEarlier))
      // gdb calls old whatever it saw first, which going backwards is what the write left.
      stop.reason = { ...reason, old: reason.value, value: reason.old, isAhead: true };
    return 'show';
  }

  private async readPosition(): Promise<number> {
    const reply = await this.parts.gdb.attempt(cli('info record'));
    return (this.position = parseExtent(reply?.output ?? '').position ?? Infinity);
  }

  private async askServer(): Promise<void> {
    const features = textsOf(await this.parts.gdb.send(mi`-list-target-features`), 'features');
    if (!this.method && features.includes('reverse')) this.setMethod('server');
  }

  private async edge(wentBack: boolean): Promise<StopReason> {
    const isStart = wentBack || (await this.extent()).position !== undefined;
    return { kind: isStart ? 'history-start' : 'history-end' };
  }

  /** gdb tells what it could not record only to the terminal whose command it was running. */
  private async obstacle(): Promise<StopReason> {
    const reply = await this.parts.gdb.attempt(mi`-data-disassemble -s $pc -e ${'$pc + 1'} -- 0`);
    const next = tupleOf(reply?.data ?? {}, 'asm_insns') ?? {};
    const instruction =
      textOf(next, 'inst')
        ?.replace(/\s+# 0x.*/, '')
        .replace(/\s+/g, ' ')
        .trim() ?? 'this instruction';
    const isExit = /_[eE]xit$/.test(textOf(next, 'func-name') ?? '');
    return isExit ? { kind: 'before-exit' } : { kind: 'unrecordable', instruction };
  }
}
