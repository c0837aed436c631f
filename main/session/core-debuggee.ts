import { causeOfDeath } from '../../app/crash-report-text';
import type { EngineEvent } from '../../app/engine';
import { UserError, messageOf } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import { findGdb } from '../gdb/find-gdb';
import { GdbEngine } from '../gdb/gdb-engine';
import { linkFiles } from '../gdb/linked-files';
import { NativeEngine } from '../native/native-engine';
import type { Build, EditedSource } from '../native/source-builds';
import { type Program, inspectProgram } from '../targets/program';
import { ScratchFolder } from '../targets/scratch-folder';
import { CoreEngine, DEEPEST_FOR_GDB } from './core-engine';
import { CoreFiles } from './core-files';
import type { CoreContent, CoreOptions, CorePlan } from './core-plan';
import { Debuggee, type SessionServices } from './debuggee';

function programOf({ report }: CorePlan): Program | undefined {
  const found = report.modules.find(({ isProgram, status }) => isProgram && status === 'found');
  try {
    return found?.file ? inspectProgram(found.file) : undefined;
  } catch {
    // The worker has it open, so it can do without one that has just been deleted.
    return undefined;
  }
}

/** A core dump. The native engine shows it at once, and gdb joins in when it has loaded it too. */
export class CoreDebuggee extends Debuggee<CoreEngine> {
  /** From its start, which is before the engine has it. */
  private gdb?: GdbEngine;
  private links?: ScratchFolder;
  private readonly files: CoreFiles;
  /** Why gdb cannot have this core any more. */
  private gdbIsBarred?: string;

  constructor(
    services: SessionServices,
    private readonly plan: CorePlan,
    private readonly options: CoreOptions,
  ) {
    const makeEngine = (emit: (event: EngineEvent) => void) =>
      new CoreEngine(new NativeEngine(plan.worker, emit));
    super(services, plan.target, programOf(plan), makeEngine);
    this.files = new CoreFiles(plan.content.origin, plan.stamps.content);
    this.files.addModules(plan.stamps.modules);
    this.engine.beforeGdb = () => this.checkFiles();
  }

  get content(): CoreContent {
    return this.plan.content;
  }

  async open(): Promise<void> {
    const { report } = this.plan;
    const program = this.program?.path;
    await this.bindCoreWorkspace(this.program?.realPath ?? report.program ?? this.plan.target.core);
    const threads = report.threads.map((_, at) => ({ id: at + 1, inferiorId: 1, running: false }));
    this.run.onThreads([{ id: 1, pid: report.processId, program }], threads);
    const reason = { kind: 'core', crashed: !!report.signal, cause: causeOfDeath(report) } as const;
    if (report.threads[0]?.frameCount) {
      const frame = await this.engine.stack.select({ threadId: 1, level: report.ownFrame ?? 0 });
      await this.run.onStopped({ reason, threadId: 1, frame });
    } else {
      this.run.onThreads([], []);
      await this.run.onStopped({ reason });
      await this.findEntry();
    }
    this.store.set({ program: program ?? null, crashReport: report, engine: this.engine.name });
    void this.startGdb();
  }

  override cancel(): void {
    if (this.gdb && !this.engine.gdb) void this.dropGdb('gdb was cancelled as it read the core.');
    super.cancel();
  }

  override async close(): Promise<void> {
    const { gdb } = this;
    this.gdb = undefined;
    await Promise.all([super.close(), gdb?.dispose()]);
    this.links?.release();
    this.content.file.release();
  }

  override refresh(): Promise<void> {
    this.checkFiles();
    return super.refresh();
  }

  /** The worker has the builds that ran, even after a rebuild. */
  protected override buildsOf(source: EditedSource): Promise<Build[]> {
    return this.plan.worker.call('buildsOf', source);
  }

  private checkFiles(): void {
    if (this.closed) return;
    for (const { notice, gdbMustGo } of this.files.takeNews()) {
      if (notice) this.store.notify(notice.severity, notice.message);
      this.gdbIsBarred ??= gdbMustGo;
    }
    if (this.gdb && this.gdbIsBarred) void this.dropGdb(this.gdbIsBarred);
  }

  private whyNoGdb(): string | undefined {
    if (this.options.engine === 'native') return 'Faultline was started with --engine native.';
    if (!this.run.isLive) return 'No thread survives in this core, so gdb cannot open it.';
    if (!this.program) return 'gdb needs the build that ran. Locate it in the crash report.';
    return undefined;
  }

  private async startGdb(): Promise<void> {
    const reason = this.whyNoGdb();
    if (reason) return this.store.set({ noConsole: { reason, canRetry: false } });
    const { target, worker } = this.plan;
    let gdb: GdbEngine | undefined;
    try {
      const path = await findGdb(target.gdb ?? this.options.gdb, this.program?.machine);
      const modules = await worker.call('moduleFiles');
      this.files.addModules(await worker.call('stamps', 'debug files'));
      if (this.closed) return;
      this.links = new ScratchFolder();
      const files = linkFiles(this.links.path, this.content.file.path, modules);
      const emit = (event: EngineEvent) => this.gdb === gdb && this.onGdbEvent(event);
      gdb = this.gdb = new GdbEngine(path, emit, { runsNoScripts: true });
      this.services.terminals.console.connect(gdb.terminals.console);
      await gdb.start();
      await gdb.cores.open(files).catch((error: unknown) => {
        throw new UserError(`gdb could not open this core: ${messageOf(error)}`);
      });
      await this.handOver(gdb);
    } catch (error) {
      this.checkFiles();
      if (this.gdb === gdb) await this.dropGdb(messageOf(error));
    }
  }

  private async handOver(gdb: GdbEngine): Promise<void> {
    const { threads } = this.plan.report;
    const details = await gdb.stack.threadDetails(this.run.threads.map(({ id }) => id));
    const sharesThreads = threads.every(({ id }, at) => details[at]?.systemId.endsWith(` ${id}`));
    const isShallow = threads.every(({ frameCount }) => frameCount < DEEPEST_FOR_GDB);
    const isWanted = this.options.engine === 'gdb' || (isShallow && (await this.agrees(gdb)));
    const servesPanels = sharesThreads && isWanted;

    // The user may pick another frame, or locate a source file, while gdb is catching up.
    for (;;) {
      const { selection } = this.run;
      const ref = this.run.stoppedFrame;
      await gdb.sources.setMappings(this.sources.mappings);
      const follows = sharesThreads && (servesPanels || ref.level < DEEPEST_FOR_GDB);
      const frame = follows ? await gdb.stack.select(ref).catch(() => undefined) : undefined;
      this.checkFiles();
      if (this.gdb !== gdb) return;
      if (selection !== this.run.selection) continue;

      this.engine.gdb = { engine: gdb, servesPanels: servesPanels && !!frame, sharesThreads };
      this.store.set({ engine: this.engine.name, capabilities: ['console'] });
      return this.run.invalidate();
    }
  }

  /** The report's frames are picked by number, so gdb must find the same ones. */
  private async agrees(gdb: GdbEngine): Promise<boolean> {
    const level = this.plan.report.ownFrame ?? 0;
    const [ours, theirs] = await Promise.all(
      [this.engine.native, gdb].map(async ({ stack }) => {
        const page = await stack.frames(1, level, 1).catch(() => undefined);
        return page?.frames[0];
      }),
    );
    return (
      !!ours && !!theirs && BigInt(ours.pc) === BigInt(theirs.pc) && (!ours.file || !!theirs.file)
    );
  }

  private onGdbEvent(event: EngineEvent): void {
    const joined = this.engine.gdb;
    if (event.type === 'lost') void this.dropGdb(event.reason);
    else if (event.type === 'busy') this.onEvent(event);
    else if (!joined) return;
    else if (event.type === 'threads' && event.threads.length === 0)
      void this.dropGdb('A console command made gdb leave the core, so gdb was ended.');
    else if (event.type === 'console-command' && joined.servesPanels) this.run.invalidate();
    else if (event.type === 'selected' && joined.servesPanels) this.onEvent(event);
    else if (event.type === 'selected' && joined.sharesThreads) {
      const { threadId, frame } = event.selection;
      this.followConsole({ threadId, level: frame?.level ?? 0 });
    }
  }

  /** gdb repeats its selection after every command, and is not told of the deepest frames. */
  private followConsole(ref: FrameRef): void {
    if (this.run.stoppedFrame.level >= DEEPEST_FOR_GDB && ref.level < DEEPEST_FOR_GDB) return;
    this.run.select(ref).catch(() => {});
  }

  /** The native engine takes the panels back. */
  private async dropGdb(reason: string): Promise<void> {
    const { gdb } = this;
    this.gdb = this.engine.gdb = undefined;
    if (this.closed) return;
    const noConsole = { reason: this.gdbIsBarred ?? reason, canRetry: !this.gdbIsBarred };
    this.store.set({ noConsole, engine: this.engine.name, capabilities: [], busy: null });
    this.run.invalidate();
    await gdb?.dispose();
  }
}
