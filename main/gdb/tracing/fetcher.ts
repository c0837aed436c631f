import { closeSync, copyFileSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../../app/errors';
import { hexAddress } from '../../../app/model/machine';
import { ElfFile } from '../../../native/elf/elf-file';
import { withElf } from '../../../native/elf/with-elf';
import type { TraceOrigin } from '../../../native/trace/description';
import type { TraceOptions } from '../../../native/trace/trace';
import { ScratchFolder } from '../../targets/scratch-folder';
import type { MiConnection } from '../mi/connection';
import { textOf, tuplesOf } from '../mi/fields';
import { cli, mi } from '../mi/quoting';
import { rangeOfLibrary, textAddressOf } from '../symbols/library-range';
import { mendWrap } from './wrapped-buffer';

/** Frames that have been taken off the server. Whoever gets them releases the folder. */
export interface FetchedTrace {
  folder: ScratchFolder;
  path: string;
  options: TraceOptions;
}

function buildIdOf(path: string): string | undefined {
  const file = ElfFile.tryOpen(path);
  return file && withElf(file, ({ buildId }) => buildId);
}

/** Copies a server's buffer to a file, and notes what it takes to read that. */
export class TraceFetcher {
  private origin?: TraceOrigin;
  /** Keeps the build that runs readable, should it be rebuilt before its frames are fetched. */
  private descriptor?: number;
  private littleEndian = true;
  private targetXml?: string;

  constructor(private readonly gdb: MiConnection) {}

  /** To call while there is a process, since it cannot be asked afterwards. */
  async notePlaces(
    program: string | undefined,
    addresses: bigint[],
    isNew: boolean,
  ): Promise<void> {
    if (isNew || !this.origin) await this.noteProgram(program);
    const reply = await this.gdb.attempt(mi`-file-list-shared-libraries`);
    if (!this.origin || !reply) return;
    const known = new Map(this.origin.libraries.map((library) => [library.path, library]));
    for (const library of tuplesOf(reply.data, 'shared-libraries')) {
      const range = rangeOfLibrary(library);
      const path = (textOf(library, 'host-name') ?? '').replace(/^target:/, '');
      if (!range || known.has(path)) continue;
      if (!addresses.some((at) => at >= range.start && at < range.end)) continue;
      const text = hexAddress(textAddressOf(path, range));
      known.set(path, { path, buildId: buildIdOf(path), text });
    }
    this.origin = { ...this.origin, libraries: [...known.values()] };
  }

  async fetch(): Promise<FetchedTrace> {
    const { origin, targetXml } = this;
    if (!origin)
      throw new UserError(
        'The frames cannot be read without the program. Connect again, and name it.',
      );
    const folder = new ScratchFolder();
    try {
      const path = join(folder.path, 'recording.tf');
      await this.save(path);
      await mendWrap(this.gdb, path, this.littleEndian, targetXml);
      if (buildIdOf(origin.program) === origin.buildId)
        return { folder, path, options: { origin, targetXml, program: origin.program } };
      const program = join(folder.path, 'program');
      copyFileSync(`/dev/fd/${this.descriptor}`, program);
      return { folder, path, options: { origin, targetXml, program } };
    } catch (error) {
      folder.release();
      throw error;
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = this.origin = undefined;
  }

  /** gdb would ask for the target description, and gdbserver crashes at that once a thread has ended. */
  private async save(path: string): Promise<void> {
    const features = (state: string) =>
      this.gdb.attempt(cli(`set remote target-features-packet ${state}`));
    await features('off');
    await this.gdb
      .send(mi`-trace-save ${path}`, 'Fetching the trace')
      .finally(() => features('auto'));
  }

  private async noteProgram(path: string | undefined): Promise<void> {
    this.close();
    const program = path?.replace(/^target:/, '');
    const file = program === undefined ? undefined : ElfFile.tryOpen(program);
    if (!file) return;
    const { buildId } = file;
    this.littleEndian = file.littleEndian;
    file.close();
    this.descriptor = openSync(file.path, 'r');
    this.targetXml = (await this.gdb.attempt(cli('maint print xml-tdesc')))?.output;
    const reply = await this.gdb.attempt(cli('info files'));
    const entry = /Entry point: (0x[\da-f]+)/.exec(reply?.output ?? '')?.[1];
    this.origin = { program: file.path, buildId, entry, libraries: [] };
  }
}
