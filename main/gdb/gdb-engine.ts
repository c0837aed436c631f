import type { Engine, TerminalDevice } from '../../app/engine';
import { UserError, messageOf } from '../../app/errors';
import { GdbBreakpoints } from './breakpoints/control';
import { HardwareSupport } from './breakpoints/hardware';
import { HiddenBreakpoints } from './breakpoints/hidden';
import { BreakpointTable } from './breakpoints/table';
import { GdbCommands } from './commands';
import { FunctionCalls } from './calls';
import { pauseOnCtrlC } from './console-interrupt';
import { keepPrompt } from './console-prompt';
import { withRemarks } from './console-remarks';
import { watchConsole } from './console-watcher';
import { GdbCores } from './cores';
import { GdbDisassembler } from './disassembly';
import { GdbExecution } from './execution';
import { type GdbOptions, GdbProcess } from './gdb-process';
import { HangupGuard } from './hangup-guard';
import { LaunchSetup } from './launch-setup';
import { LoadedFile } from './loaded-file';
import { GdbMemory } from './memory';
import { GdbInspector } from './memory-inspector';
import { textsOf } from './mi/fields';
import { bufferLines } from './mi/line-buffering';
import { mi } from './mi/quoting';
import { collectPendingExits } from './pending-exits';
import { ProcessControl } from './process-control';
import { GdbRegisters } from './registers';
import { GdbRemote } from './remote';
import { GdbReverse } from './reverse';
import { SignalTable } from './signals';
import { noticeSilentStops } from './silent-stops';
import { GdbSources } from './sources';
import { GdbStack } from './stack';
import { StopMonitor } from './stop-monitor';
import { GdbExpressionSettings } from './symbols/expression-settings';
import { GdbModules } from './symbols/modules';
import { type Emit, ThreadTable } from './thread-table';
import { installPrinterWatchdog } from './values/printer-watchdog';
import { GdbTracing } from './tracing/tracing';
import { GdbValues } from './values/reader';

/** Puts the parts that each speak one family of gdb's commands together as an engine. */
export class GdbEngine implements Engine {
  name = 'gdb';
  readonly stack: GdbStack;
  readonly values: GdbValues;
  readonly writing: GdbValues;
  readonly sources: GdbSources;
  readonly registers: GdbRegisters;
  readonly registerWriter: GdbRegisters;
  readonly inspector: GdbInspector;
  readonly memory: GdbMemory;
  readonly memoryWriter: GdbMemory;
  readonly reverse: GdbReverse;
  readonly commands: GdbCommands;
  readonly disassembly: GdbDisassembler;
  readonly modules: GdbModules;
  readonly expressions: GdbExpressionSettings;
  readonly cores: GdbCores;
  readonly tracing: GdbTracing;
  readonly execution: GdbExecution;
  readonly breakpoints: GdbBreakpoints;
  readonly terminals: { console: TerminalDevice; program: TerminalDevice };
  readonly remote: GdbRemote;
  private readonly process: GdbProcess;
  private readonly table: ThreadTable;
  private readonly setup: LaunchSetup;
  private readonly signals: SignalTable;
  private readonly calls: FunctionCalls;
  private readonly file: LoadedFile;
  private started = false;
  private disposed = false;

  constructor(
    gdbPath: string,
    private readonly emit: Emit,
    options?: GdbOptions,
  ) {
    this.process = new GdbProcess(gdbPath, options);
    const gdb = this.process.connection;
    const table = (this.table = new ThreadTable(gdb, emit));
    const stack = (this.stack = new GdbStack(gdb, table, () => !monitor.isLocal));
    const monitor: StopMonitor = new StopMonitor(gdb, table, stack, emit);
    noticeSilentStops(gdb, this.process.console, table, monitor);
    monitor.insertionFailure.watch(this.process.console, (message) =>
      emit({ type: 'notice', severity: 'error', message }),
    );
    collectPendingExits(gdb, monitor, table, stack);
    const hidden = new HiddenBreakpoints(gdb);
    const hardware = new HardwareSupport(gdb, gdbPath, table, monitor, emit);
    const known = new BreakpointTable(gdb, monitor, hidden, emit);
    const hangups = new HangupGuard(gdb, monitor, hidden, known);
    const setup = (this.setup = new LaunchSetup(gdb, table, monitor, hangups, emit));
    const breakpoints = (this.breakpoints = new GdbBreakpoints({
      gdb,
      threads: table,
      monitor,
      hidden,
      hardware,
      table: known,
      emit,
    }));
    const processes = new ProcessControl(gdb, table, monitor, setup, hidden);
    this.file = new LoadedFile(gdb, table, monitor, processes);
    const sources = (this.sources = new GdbSources(gdb, breakpoints));
    const signals = (this.signals = new SignalTable(gdb));
    const calls = new FunctionCalls({ process: this.process, table, stack, monitor, emit });
    this.calls = calls;
    this.values = this.writing = new GdbValues(gdb, stack, calls);
    this.registers = this.registerWriter = new GdbRegisters(stack, hidden);
    this.inspector = new GdbInspector(gdb, stack);
    this.memory = this.memoryWriter = new GdbMemory(gdb, stack);
    this.commands = new GdbCommands(stack, calls, () => this.afterConsoleCommand());
    this.disassembly = new GdbDisassembler(gdb, this.memory, breakpoints);
    this.modules = new GdbModules(gdb, table, this.memory, emit);
    this.expressions = new GdbExpressionSettings(gdb);
    this.remote = new GdbRemote({ gdb, table, stack, monitor, hidden });
    this.cores = new GdbCores(gdb, table, monitor);
    this.execution = new GdbExecution({
      gdb,
      table,
      stack,
      monitor,
      setup,
      processes,
      hidden,
      breakpoints,
      sources,
      signals,
      calls,
    });
    const { execution } = this;
    this.reverse = new GdbReverse({ gdb, table, monitor, execution, hardware, emit });
    const terminal = this.process.programTerminal.path;
    this.tracing = new GdbTracing({
      gdb,
      table,
      monitor,
      hidden,
      breakpoints,
      processes,
      terminal,
      emit,
    });
    const shown = withRemarks(keepPrompt(this.process.console), gdb);
    const watched = watchConsole(shown, (isAsking) => this.afterConsoleCommand(isAsking));
    this.terminals = {
      console: pauseOnCtrlC(watched, { gdb, table, stack, monitor }),
      program: this.process.programTerminal,
    };

    void this.process.exited.then((reason) => {
      if (this.started && !this.disposed) emit({ type: 'lost', reason });
    });
  }

  async start(): Promise<void> {
    const gdb = this.process.connection;
    try {
      await bufferLines(gdb, this.process.miTerminal.path);
      const { output } = await gdb.request(mi`-gdb-version`);
      this.name = `gdb ${/ (\d+\.\d+)\S*$/m.exec(output)?.[1] ?? ''}`.trim();
    } catch (error) {
      throw new UserError(
        `${this.process.path} did not start as gdb. ${messageOf(error)} Name gdb 9 or later with --gdb, or in the launch settings.`,
      );
    }
    this.started = true;
    const features = textsOf(await gdb.send(mi`-list-features`), 'features');
    await gdb.send(mi`-gdb-set mi-async on`);
    await installPrinterWatchdog(gdb);
    await gdb.send(mi`-inferior-tty-set ${this.process.programTerminal.path}`);
    // A watch that crashes in a call must not leave the program inside that call.
    await gdb.attempt(mi`-gdb-set unwindonsignal on`);
    await this.setup.initialise();
    await this.signals.takeChanges();
    await this.breakpoints.start(features.includes('python'));
  }

  cancel(): void {
    if (!this.started) void this.process.terminate();
    else if (this.calls.isBusy) this.calls.interrupt();
  }

  async dispose(): Promise<void> {
    this.disposed = true;
    await Promise.all([this.tracing.dispose(), this.process.terminate()]);
  }

  private async afterConsoleCommand(isAsking = () => false): Promise<void> {
    if (!this.started) return;
    await this.calls.awaitConsoleCall();
    await this.breakpoints.table.refresh();
    const program = await this.file.afterConsoleCommand(isAsking);
    void this.tracing.refresh();
    await this.reverse.afterConsoleCommand();
    const settings = await this.setup.takeConsoleChanges();
    const signals = await this.signals.takeChanges();
    // `return` and `set $pc` move the frame with no notification.
    const selection = this.table.isLive ? await this.stack.readSelection() : undefined;
    if (selection?.frame) this.emit({ type: 'selected', selection });
    this.emit({ type: 'console-command', changes: { settings, signals, program } });
  }
}
