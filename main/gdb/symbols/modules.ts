import type { MemoryReader } from '../../../app/engine';
import { UserError } from '../../../app/errors';
import type { LoadedModule, ModuleIndex } from '../../../app/model/code';
import { hexAddress } from '../../../app/model/machine';
import { baseName } from '../../../app/paths';
import { ElfFile } from '../../../native/elf/elf-file';
import type { MiConnection } from '../mi/connection';
import { textOf, tupleOf, tuplesOf } from '../mi/fields';
import type { MiTuple } from '../mi/parser';
import { cli, cliWord, mi } from '../mi/quoting';
import type { Emit, ThreadTable } from '../thread-table';
import { type Placed, hasDebugInfo, placeFile, withElf } from './module-files';

type Symbols = LoadedModule['symbols'];

const symbolsIn = (file?: string): Symbols => (file && hasDebugInfo(file) ? 'debug' : 'names');

const REMOTE = /^target:/;
const CHANGES = /^(library-(un)?loaded|thread-group-(started|exited))$/;

/** The program and its libraries, where gdb has them. */
export class GdbModules implements ModuleIndex {
  /** Those that the user chose, by the path of their library. */
  private readonly debugFiles = new Map<string, string>();
  private readonly placed = new Map<string, Placed>();
  private readonly announced = new Map<string | undefined, MiTuple>();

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
      // It fails if gdb is gone, or the file is, and the library then shows as lacking it.
      if (name.startsWith('library')) this.followDebugFile(name, data).catch(() => {});
      emit({ type: 'modules' });
    });
  }

  async list(): Promise<LoadedModule[]> {
    const program = await this.program();
    const modules = program ? [program] : [];
    for (const [record, symbols] of await this.libraryRecords())
      modules.push(await this.library(record, symbols));
    return modules;
  }

  async loadSymbols(path: string, debugFile?: string): Promise<void> {
    const module = (await this.list()).find((each) => each.path === path);
    if (!module || module.isProgram)
      throw new UserError(`${baseName(path)} is not a library that is loaded now.`);
    if (!debugFile) {
      const pattern = `${baseName(path).replace(/[^\w-]/g, '.')}$`;
      await this.gdb.send(cli(`sharedlibrary ${pattern}`), 'Reading symbols');
      return;
    }
    const bias = checkDebugFile(debugFile, module);
    await this.addSymbolFile(debugFile, bias);
    this.debugFiles.set(path, debugFile);
  }

  private async program(): Promise<LoadedModule | undefined> {
    const { output = '' } = (await this.gdb.attempt(cli('maint info sections CODE'))) ?? {};
    const [, name] = /^Exec file:\s+`(.*)',/m.exec(output) ?? [];
    const [, start, end, section] = /(0x\w+)->(0x\w+) at \w+: (\S+)/.exec(output) ?? [];
    if (!name || !start || !end || !section) return undefined;
    const placed = await this.place(name, section, start, end);
    const path = name.replace(REMOTE, '');
    const willMove = !this.table.isLive && placed.loadBias === '0x0' && placed.isRelocatable;
    const { isRelocatable, ...module } = placed;
    return { ...module, path, isProgram: true, willMove, symbols: symbolsIn(module.file) };
  }

  /** gdb reads the list from the process, which is no time to do while the loader may be at it. */
  private async libraryRecords(): Promise<[MiTuple, Symbols?][]> {
    const listed =
      !this.table.firstRunning && (await this.gdb.attempt(mi`-file-list-shared-libraries`));
    if (!listed) return Array.from(this.announced.values(), (record) => [record]);
    const { output = '' } = (await this.gdb.attempt(cli('info sharedlibrary'))) ?? {};
    const lackingDebug = Array.from(output.matchAll(/Yes \(\*\) +(.*)/g), ([, path]) => path);
    return tuplesOf(listed.data, 'shared-libraries').map((record) => {
      if (textOf(record, 'symbols-loaded') !== '1') return [record, 'not-loaded'];
      return [record, lackingDebug.includes(textOf(record, 'host-name')) ? 'names' : 'debug'];
    });
  }

  private async library(record: MiTuple, read?: Symbols): Promise<LoadedModule> {
    const path = textOf(record, 'target-name') ?? '';
    const range = tupleOf(record, 'ranges') ?? {};
    const [from, to] = [textOf(range, 'from'), textOf(range, 'to')];
    if (!from || !to)
      return {
        path,
        isProgram: false,
        start: '0x0',
        end: '0x0',
        loadBias: '0x0',
        symbols: 'missing',
      };
    const name = textOf(record, 'host-name') ?? path;
    const { isRelocatable, ...module } = await this.place(name, '.text', from, to);
    const debugFile = this.debugFiles.get(path);
    const symbols = debugFile ? 'debug' : (read ?? symbolsIn(module.file));
    return { ...module, path, isProgram: false, debugFile, symbols };
  }

  /** The file here may be newer than the process, or merely share a path with a server's. */
  private async place(name: string, section: string, start: string, end: string): Promise<Placed> {
    const path = name.replace(REMOTE, '');
    const found = placeFile(path, section, BigInt(start));
    const isSame = found?.note && this.table.isLive ? await this.holds(found.note) : undefined;
    const key = `${start} ${path}`;
    if (found && (isSame ?? !REMOTE.test(name))) this.placed.set(key, found.placed);
    const [from, to] = [hexAddress(BigInt(start)), hexAddress(BigInt(end))];
    return this.placed.get(key) ?? { start: from, end: to, loadBias: from, isRelocatable: false };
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
    const file = this.debugFiles.get(textOf(record, 'target-name') ?? '');
    if (!file) return;
    await this.gdb.attempt(cli(`remove-symbol-file ${cliWord(file)}`, ['confirm off']));
    const from = textOf(tupleOf(record, 'ranges') ?? {}, 'from');
    const found = from && event === 'library-loaded' && placeFile(file, '.text', BigInt(from));
    if (found) await this.addSymbolFile(file, found.placed.loadBias);
  }
}

/** Returns the bias at which the file's symbols belong. */
function checkDebugFile(path: string, module: LoadedModule): string {
  return withElf(ElfFile.open(path), (file) => {
    const name = baseName(module.path);
    if (!file.hasSection('.debug_info'))
      throw new UserError(
        `${path} has no debug information. Choose the unstripped ${name}, or its .debug file.`,
      );
    if (module.buildId && file.buildId !== module.buildId)
      throw new UserError(
        `${path} is not from this build of ${name}. Choose the file with build id ${module.buildId}.`,
      );
    if (module.file) return module.loadBias;
    return placeFile(path, '.text', BigInt(module.start))?.placed.loadBias ?? module.loadBias;
  });
}
