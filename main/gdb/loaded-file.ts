import { realpathSync } from 'node:fs';
import { attempt } from '../../app/errors';
import type { MiConnection } from './mi/connection';
import { cli } from './mi/quoting';
import type { ProcessControl } from './process-control';
import type { StopMonitor } from './stop-monitor';
import type { ThreadTable } from './thread-table';

const real = (path = '') => attempt(() => realpathSync(path));

/** Notices when `file` at the console has made another program the one that is debugged. */
export class LoadedFile {
  private isNew = false;

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
    private readonly monitor: StopMonitor,
    private readonly processes: ProcessControl,
  ) {}

  private get path(): string | undefined {
    return this.table.inferiors[0]?.program;
  }

  /** Returns the new program, once gdb has taken all of it. */
  async afterConsoleCommand(isAsking: () => boolean): Promise<string | undefined> {
    const before = this.path;
    await this.table.refreshPrograms();
    const { path } = this;
    if (path === this.processes.program) this.isNew = false;
    else if (path !== before) this.isNew = !this.mayBeAnExec();
    if (!this.isNew || isAsking() || !(await this.hasSymbolsOf(path))) return undefined;
    this.isNew = false;
    return (this.processes.program = path);
  }

  private mayBeAnExec(): boolean {
    const pid = this.table.inferiors[0]?.pid;
    if (!pid) return false;
    if (!this.monitor.isLocal) return this.processes.program !== undefined;
    return real(`/proc/${pid}/exe`) === real(this.path);
  }

  /** `file` takes the code first, and then asks whether to take the symbols too. */
  private async hasSymbolsOf(path: string | undefined): Promise<boolean> {
    const info = await this.gdb.attempt(cli('info target'));
    const symbols = /^Symbols from "(.*)"\.$/m.exec(info?.output ?? '')?.[1];
    return symbols === undefined || real(symbols) === real(path);
  }
}
