import { existsSync, renameSync, rmSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { UserError, messageOf } from '../../app/errors';
import { partialNameFor } from '../targets/temporary-names';
import { withSystemCppPrinters } from './cpp-printers';
import type { LinkedFiles } from './linked-files';
import type { MiConnection } from './mi/connection';
import { textOf } from './mi/fields';
import { cli, cliWord, mi } from './mi/quoting';
import { addRustSupport } from './rust-support';
import type { StopMonitor } from './stop-monitor';
import type { ThreadTable } from './thread-table';

/** Opens and saves core dumps. */
export class GdbCores {
  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
    private readonly monitor: StopMonitor,
  ) {}

  async open({ folder, program, sysroot, libraries, debug }: LinkedFiles): Promise<void> {
    const { gdb } = this;
    // The core's process id may by now be another process's.
    this.monitor.isLocal = false;
    const usual = textOf(await gdb.send(mi`-gdb-show debug-file-directory`), 'value');
    await gdb.attempt(cli('set debuginfod enabled off'));
    await gdb.send(
      cli(`set debug-file-directory ${[debug, usual].filter(Boolean).join(delimiter)}`),
    );
    await gdb.send(cli(`set sysroot ${sysroot}`));
    await gdb.send(cli(`set solib-search-path ${libraries}`));
    await gdb.send(cli(`file ${cliWord(program)}`), 'Reading symbols');
    await addRustSupport(gdb);
    const readCore = () => gdb.send(mi`-target-select core core`, 'gdb is reading the core');
    await withSystemCppPrinters(gdb, folder, () => this.inFolder(folder, readCore));
    // No *stopped follows.
    await this.table.refreshStates(false);
    await this.table.refreshPrograms();
    if (!this.table.isLive) throw new UserError('It found no thread.');
  }

  /** Whatever was at the path stays until the whole core is written. */
  async save(path: string): Promise<void> {
    const folder = dirname(resolve(path));
    const partial = basename(partialNameFor(path));
    try {
      const { log } = await this.inFolder(folder, () =>
        this.gdb.request(cli(`generate-core-file ${partial}`), 'Saving the core dump'),
      );
      // gdb takes a full disk for a mere warning.
      const failure = /(Failed to write|writing note section).*/.exec(log);
      if (failure) throw new UserError(failure[0]);
      renameSync(join(folder, partial), path);
    } catch (error) {
      if (existsSync(join(folder, partial))) rmSync(join(folder, partial));
      throw new UserError(
        `The core dump was not saved as ${path} (${messageOf(error).replace(/\.$/, '')}). Choose a folder that you can write to and that has room.`,
      );
    }
  }

  /** Versions of gdb disagree on whether a core's path is quoted, but a plain name suits all. */
  private async inFolder<Result>(folder: string, work: () => Promise<Result>): Promise<Result> {
    const before = textOf(await this.gdb.send(mi`-environment-pwd`), 'cwd') ?? process.cwd();
    // The slash keeps gdb from trimming a space off the end.
    await this.gdb.send(mi`-environment-cd ${`${folder}/`}`);
    try {
      return await work();
    } finally {
      await this.gdb.attempt(mi`-environment-cd ${`${before}/`}`);
    }
  }
}
