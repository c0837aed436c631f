import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { MemoryReader } from '../../../app/engine';
import { UserError } from '../../../app/errors';
import type { LoadedModule, ModuleIndex } from '../../../app/model/code';
import { hexAddress } from '../../../app/model/machine';
import { baseName } from '../../../app/paths';
import type { AddressRange } from '../../../native/binary/search';
import type { MiConnection } from '../mi/connection';
import { textOf, tuplesOf } from '../mi/fields';
import type { MiTuple } from '../mi/parser';
import { cli, cliWord, mi } from '../mi/quoting';
import type { Emit, ThreadTable } from '../thread-table';
import { rangeOfLibrary } from './library-range';
import { type Placed, biasForDebugFile, placeFile, placeLibrary } from './module-files';

const REMOTE = /^target:/;
const EXEC_FILE = /exec file:\s+`(.*)',[^]*?(0x\w+) ?->? ?(0x\w+) (?:at \w+:|is) (\S+)/i;
const ADDED_SECTION = /^\s*(0x\w+) - 0x\w+ is (\S+) in (.+)$/gm;
const CHANGES = /^(library-(un)?loaded|thread-group-(started|exited))$/;

/** gdb finds them in more ways than the native engine does, debuginfod among them. */
const LIST_DEBUG_FILES =
  "python print(__import__('json').dumps({o.owner.username: o.filename for o in gdb.objfiles() if o.owner}))";
const debugFilesSchema = z.record(z.string(), z.string());
type DebugFiles = z.infer<typeof debugFilesSchema>;

function described({ hasDebugInfo, isRelocatable, ...placed }: Placed, debugFile?: string) {
  const symbols = debugFile || hasDebugInfo ? 'debug' : placed.file ? 'names' : 'remote';
  return { ...placed, debugFile, symbols } as const;
}

/** The program and its libraries, where gdb has them. */
export class GdbModules implements ModuleIndex {
  /** Debug files that the user chose, by the path of their library. */
  private readonly chosen = new Map<string, string>();
  private readonly placed = new Map<string, Placed>();
  private readonly announced = new Map<string | undefined, MiTuple>();
  private folders: string[] = [];

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
    private readonly memory: Pick<MemoryReader, 'read'>,
    emit: Emit,
  ) {
    gdb.on('async', (name, data) => {
      if (!CHANGES.test(name)) return;
      if (name === 'library-loaded') this.announced.set(textOf(data, 'id'), data);
      if (name === 'library-unloaded') this.announced.delete(textOf(data, 'id'));
      // It fails only if gdb or the file has gone.
      if (name.startsWith('library')) this.followDebugFile(name, data).catch(() => {});
      emit({ type: 'modules' });
    });
  }

  async list(): Promise<LoadedModule[]> {
    const { gdb, table } = this;
    // gdb reads the list from the process, where the loader may be changing it.
    const listed = !table.firstRunning && (await gdb.attempt(mi`-file-list-shared-libraries`));
    const records = listed
      ? tuplesOf(listed.data, 'shared-libraries')
      : [...this.announced.values()];
    const json = /^\{.*\}$/m.exec((await gdb.attempt(cli(LIST_DEBUG_FILES)))?.output ?? '');
    const debugFiles = debugFilesSchema.parse(JSON.parse(json?.[0] ?? '{}'));
    const program = await this.program(debugFiles);
    const modules = program ? [program] : [];
    if (program?.ranges) modules.push(...(await this.addedFiles()));
    for (const record of records) {
      const library = await this.library(record, debugFiles);
      // A library is announced before its symbols are read.
      const isUnread = listed && textOf(record, 'symbols-loaded') !== '1';
      const awaitsLoading = isUnread && library.symbols !== 'missing' && !library.debugFile;
      modules.push(awaitsLoading ? { ...library, symbols: 'not-loaded' } : library);
    }
    return modules;
  }

  async loadSymbols(path: string, debugFile?: string): Promise<void> {
    const module = (await this.list()).find((each) => each.path === path);
    if (!module || module.isProgram)
      throw new UserError(`${baseName(path)} is not a library that is loaded now.`);
    if (debugFile) {
      await this.addSymbolFile(debugFile, biasForDebugFile(debugFile, module));
      this.chosen.set(path, debugFile);
    } else {
      const pattern = `${baseName(path).replace(/[^\w-]/g, '.')}$`;
      await this.gdb.send(cli(`sharedlibrary ${pattern}`), 'Reading symbols');
    }
  }

  /** Firmware has no libraries, but may have more ELF files: those of `add-symbol-file`. */
  async addedFiles(): Promise<LoadedModule[]> {
    const output = (await this.gdb.attempt(cli('info files')))?.output ?? '';
    const modules = new Map<string, LoadedModule>();
    for (const [, address = '', section = '', path = ''] of output.matchAll(ADDED_SECTION)) {
      const placed = !modules.has(path) && placeFile(path, section, BigInt(address))?.placed;
      if (placed) modules.set(path, { ...described(placed), path, isProgram: false });
    }
    return [...modules.values()];
  }

  /** Takes the place of an earlier build of the same file. */
  async addFile(path: string): Promise<void> {
    await this.gdb.attempt(cli(`remove-symbol-file ${cliWord(path)}`, ['confirm off']));
    await this.addSymbolFile(path, '0');
    // With no folder, this only makes gdb forget the source text of the last build.
    await this.gdb.attempt(mi`-environment-directory`);
  }

  /** A library may be loaded by a path that is relative to the program's folder, and not gdb's. */
  async lookIn(folders: string[]): Promise<void> {
    const wanted = [...new Set(folders)].filter((folder) => !/[:\r\n]/.test(folder));
    if (isDeepStrictEqual(wanted, this.folders)) return;
    const shown = textOf(await this.gdb.send(mi`-gdb-show solib-search-path`), 'value') ?? '';
    const others = shown.split(':').filter((each) => each && !this.folders.includes(each));
    this.folders = wanted;
    await this.gdb.attempt(cli(`set solib-search-path ${[...others, ...wanted].join(':')}`));
  }

  /** gdb keeps the libraries of the last run, with the lines and the text of their old builds. */
  async forgetLibraries(): Promise<void> {
    await this.gdb.attempt(cli('nosharedlibrary'));
    await this.gdb.attempt(mi`-environment-directory`);
  }

  private async program(debugFiles: DebugFiles): Promise<LoadedModule | undefined> {
    const read = async (command: string) => (await this.gdb.attempt(cli(command)))?.output;
    // The first is brief, but knows nothing of a file that gdb fetched from its server.
    const output = (await read('maint info sections CODE')) || (await read('info files')) || '';
    const [, name, start, end, section] = EXEC_FILE.exec(output) ?? [];
    if (!name || !start || !end || !section) return undefined;
    const path = name.replace(REMOTE, '');
    const range = { start: BigInt(start), end: BigInt(end) };
    const placed = await this.confirm(name, range, placeFile(path, section, range.start));
    const willMove = !this.table.isLive && placed.loadBias === '0x0' && placed.isRelocatable;
    return { ...described(placed, debugFiles[name]), path, isProgram: true, willMove };
  }

  private async library(record: MiTuple, debugFiles: DebugFiles): Promise<LoadedModule> {
    const path = textOf(record, 'target-name') ?? '';
    const name = textOf(record, 'host-name') ?? path;
    const range = rangeOfLibrary(record);
    if (!range)
      return {
        path,
        isProgram: false,
        start: '0x0',
        end: '0x0',
        loadBias: '0x0',
        symbols: 'missing',
      };
    const placed = await this.confirm(name, range, placeLibrary(name.replace(REMOTE, ''), range));
    return {
      ...described(placed, this.chosen.get(path) ?? debugFiles[name]),
      path,
      isProgram: false,
    };
  }

  /** The file here may be newer than the process, or merely share a path with a server's. */
  private async confirm(
    name: string,
    { start, end }: AddressRange,
    found: ReturnType<typeof placeFile>,
  ): Promise<Placed> {
    const path = name.replace(REMOTE, '');
    const isSame = found?.note && this.table.isLive ? await this.holds(found.note) : undefined;
    const [from, to] = [hexAddress(start), hexAddress(end)];
    const key = `${from} ${path}`;
    if (found && (isSame ?? !REMOTE.test(name))) this.placed.set(key, found.placed);
    return this.placed.get(key) ?? { start: from, end: to, loadBias: from };
  }

  /** Undefined if the memory cannot be read. */
  private async holds({ address, bytes }: { address: bigint; bytes: Uint8Array }) {
    const runs = await this.memory.read(hexAddress(address), bytes.length);
    return runs.length > 0 ? Buffer.concat(runs.map((run) => run.bytes)).equals(bytes) : undefined;
  }

  private async addSymbolFile(file: string, bias: string): Promise<void> {
    const command = cli(`add-symbol-file ${cliWord(file)} -o ${bias}`, ['confirm off']);
    await this.gdb.send(command, 'Reading symbols');
  }

  /** gdb would leave a file that was added at the address of the last run. */
  private async followDebugFile(event: string, record: MiTuple): Promise<void> {
    const file = this.chosen.get(textOf(record, 'target-name') ?? '');
    if (!file) return;
    await this.gdb.attempt(cli(`remove-symbol-file ${cliWord(file)}`, ['confirm off']));
    const range = rangeOfLibrary(record);
    const found = range && event === 'library-loaded' && placeLibrary(file, range);
    if (found) await this.addSymbolFile(file, found.placed.loadBias);
  }
}
