import { StaleError, UserError } from '../../app/errors';
import type { Notice } from '../../app/model/session-state';
import { Turns } from '../../app/turns';
import { GdbError } from '../gdb/mi/connection';
import { Refusal, keepRefusal } from '../targets/probe/monitor';
import type { Dialect } from '../targets/probe/probe-server';
import { SERVERS, recogniseServer } from '../targets/probe/servers';
import { ZEROS_ADVICE, hidesBusErrors } from './bus-errors';
import { setFaultCatch } from './fault-catch';
import type { FlashPlan } from './flash-plan';
import { NOT_SEEN_RUNNING, PARTLY_FLASHED, type Parting, letRun, observe } from './leaving';
import type { Recovery } from './recovery';

const UNDONE_BY_RESET =
  'The reset brought back the firmware that QEMU was started with. Start QEMU again with the new build, or without -kernel.';

function explainFlashFailure({ message }: GdbError): string {
  if (/^(Cancell?ed the download|Quit)/.test(message))
    return 'Flashing was cancelled, and the target may hold part of the firmware. Flash it again.';
  const advice = /^Remote (conn|comm)/.test(message)
    ? 'Connect'
    : 'Check that the firmware is linked for this device';
  return `Flashing failed, and the target may hold part of the firmware (${message.replace(/\.$/, '')}). ${advice}, and flash again.`;
}

/** What the user can do to a microcontroller, beyond running and stepping it. */
export class TargetControl {
  catchesFaults = false;
  /** Whether the user has been told how the target was left. */
  hasLeft = true;
  /** Half a firmware may do anything, so only the user may start it. */
  isPartlyFlashed = false;
  /** Runs the project's own commands. */
  afterReset = (): Promise<unknown> => Promise.resolve();
  private dialect: Dialect = SERVERS.running;
  private isOurs = false;
  private isLeaving = false;
  private readonly turns = new Turns();
  private readonly advised = new Set<string>();

  constructor(
    private readonly recovery: Recovery,
    private readonly notify: (severity: Notice['severity'], message: string) => void,
  ) {}

  get isEmulated(): boolean {
    return !!this.dialect.isEmulator;
  }

  private get remote() {
    return this.recovery.gdb.remote;
  }

  /** Comes first after connecting. `started` is the server's dialect, if Faultline ran it. */
  async greet(started?: Dialect): Promise<void> {
    const { remote } = this;
    const { connection } = this.recovery;
    this.isOurs = !!started;
    this.dialect = started ?? (await recogniseServer(remote));
    const { onConnect, mayHideBusErrors } = this.dialect;
    if (onConnect) await remote.monitor(onConnect);
    connection.hidesBusErrors = !started && !!mayHideBusErrors && (await hidesBusErrors(remote));
    if (connection.hidesBusErrors) this.advise(ZEROS_ADVICE);
    // Of a server's own threads, gdb starts on the first, which need not be the one that runs.
    if (onConnect || (await remote.hasServerThreads())) await this.announce('attach');
  }

  /** SWD is the default, and so is no sign of what the user wants. */
  async checkJtag(): Promise<void> {
    const { showTransport } = this.dialect;
    const answer = showTransport && (await this.remote.monitor(showTransport).catch(keepRefusal));
    if (typeof answer !== 'string' || !answer.includes('swd')) return;
    this.notify(
      'warning',
      "The probe uses SWD, not JTAG: it has no JTAG, or a script chose SWD. Name the scripts of the adapter and the chip, in place of a board's.",
    );
  }

  /** For a reset or a flash, which could otherwise halt the target again just after it was let go. */
  beforeLeaving(work: () => Promise<void>): Promise<void> {
    return this.turns.take(work);
  }

  /** Leaves the target halted at its first instruction. */
  async reset(): Promise<void> {
    await this.recovery.stop();
    await this.remote.deselectServerThread();
    const answer = await this.remote.monitor(this.dialect.resetAndHalt).catch(keepRefusal);
    if (answer instanceof Refusal)
      throw new UserError(`${answer.message} Reset the target from the gdb console.`);
    await this.remote.forgetState();
    await this.afterReset();
    // A reset can clear the catches, and new firmware has its handlers elsewhere.
    if (this.catchesFaults) await this.applyCatch(true);
    await this.announce('entry');
  }

  async flash(plan: FlashPlan, onProgress: (fraction: number) => void): Promise<void> {
    await this.reset();
    if (this.isLeaving) throw new StaleError();
    this.isPartlyFlashed = !this.isEmulated;
    let lateReports = 0;
    const report = (fraction: number) => {
      // A Stop in the first moments interrupts nothing. One report may have been on its way.
      if (this.isLeaving && ++lateReports === 2) this.recovery.gdb.cancel();
      onProgress(fraction);
    };
    try {
      await plan.withFile((path) => this.remote.download(path, report));
    } catch (error) {
      throw error instanceof GdbError ? new UserError(explainFlashFailure(error)) : error;
    }
    this.isPartlyFlashed = false;
    const target = await this.recovery.connection.target();
    for (const warning of await plan.check(target)) this.notify('warning', warning);
    const mayBeUndone = this.isEmulated && !this.isOurs && (await plan.isWholeIn(target));
    await this.reset();
    if (mayBeUndone && !(await plan.isWholeIn(target))) throw new UserError(UNDONE_BY_RESET);
  }

  async catchFaults(on: boolean): Promise<void> {
    await this.remote.whilePaused(() => this.applyCatch(on));
    this.catchesFaults = on;
  }

  /** A microcontroller cannot be killed, so through a probe `kill` leaves it halted. */
  async end(how: 'kill' | 'detach'): Promise<void> {
    this.isLeaving = true;
    try {
      await this.turns.take(() => this.leave(how));
      this.hasLeft = true;
    } catch (error) {
      // That the server had gone is the reason of the end.
      if (!(error instanceof GdbError) || this.recovery.isLive) throw error;
    } finally {
      this.isLeaving = false;
    }
  }

  /** For a connection that ended before the target's state could be seen. */
  warnUnlessLeft(warning = NOT_SEEN_RUNNING): void {
    if (!this.hasLeft) this.notify('warning', this.isPartlyFlashed ? PARTLY_FLASHED : warning);
    this.hasLeft = true;
  }

  private async leave(how: 'kill' | 'detach'): Promise<void> {
    const { recovery, remote, dialect } = this;
    await recovery.stop();
    // A catch that is left behind would halt the target with no debugger there to see it.
    if (this.catchesFaults) await this.applyCatch(false);
    if (how === 'kill' && !dialect.resume) return recovery.gdb.execution.end(how);
    const staysHalted = how === 'kill' || this.isPartlyFlashed;
    const { state, warning } = await (staysHalted ? this.leaveHalted() : this.leaveRunning());
    await remote.leave(
      dialect.cannotDetach || this.isPartlyFlashed ? 'disconnect' : 'detach',
      state,
    );
    if (this.isPartlyFlashed) this.notify('warning', PARTLY_FLASHED);
    if (warning) this.notify('warning', warning);
  }

  private async leaveRunning(): Promise<Parting> {
    const { resume, isEmulator } = this.dialect;
    if (resume) {
      await this.remote.liftBreakpoints();
      return letRun(this.remote, resume);
    }
    if (isEmulator) return { state: this.isOurs ? 'ended' : 'unseen' };
    return { state: 'unseen', warning: NOT_SEEN_RUNNING };
  }

  private async leaveHalted(): Promise<Parting> {
    const { stayHalted, resumesByItself } = this.dialect;
    const answer = stayHalted && (await this.remote.monitor(stayHalted).catch(keepRefusal));
    if (resumesByItself || answer instanceof Refusal) return { state: 'unseen' };
    return { state: await observe(this.remote) };
  }

  /** Shows the target afresh, after commands that gdb may not have followed. */
  async announce(kind: 'attach' | 'entry'): Promise<void> {
    this.recovery.forget();
    await this.remote.forgetState();
    await this.remote.announce({ kind });
  }

  private async applyCatch(on: boolean): Promise<void> {
    const { remote, dialect } = this;
    const { connection } = this.recovery;
    const [target, firmware = []] = [await connection.target(), connection.firmware];
    const advice = await setFaultCatch(on, { remote, target, dialect, firmware });
    if (advice) this.advise(advice);
  }

  private advise(message: string): void {
    if (!this.advised.has(message)) this.notify('info', message);
    this.advised.add(message);
  }
}
