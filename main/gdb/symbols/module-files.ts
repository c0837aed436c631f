import type { LoadedModule } from '../../../app/model/code';
import { hexAddress } from '../../../app/model/machine';
import { ElfFile } from '../../../native/elf/elf-file';
import { ElfMachine } from '../../../native/elf/headers';
import { DebugFiles } from '../../../native/modules/debug-files';
import { loadedRange } from '../../../native/modules/module';
import { OpenFiles } from '../../../native/modules/open-files';

export type Placed = Pick<
  LoadedModule,
  'start' | 'end' | 'loadBias' | 'entry' | 'file' | 'buildId'
> & {
  isRelocatable: boolean;
};

export function withElf<Result>(file: ElfFile, use: (file: ElfFile) => Result): Result {
  try {
    return use(file);
  } finally {
    file.close();
  }
}

/** Works out where a whole file is loaded from where one of its sections is. */
export function placeFile(path: string, sectionName: string, address: bigint) {
  const opened = ElfFile.tryOpen(path);
  if (!opened) return undefined;
  return withElf(opened, (file) => {
    const section = file.sections.find(({ name }) => name === sectionName);
    if (!section) return undefined;
    const bias = address - section.address;
    const { start, end } = loadedRange(file, bias);
    const placed: Placed = {
      // Firmware's headers are not loaded, and would lie below address 0.
      start: hexAddress(start < 0n ? 0n : start),
      end: hexAddress(end),
      loadBias: hexAddress(BigInt.asUintN(64, bias)),
      // The low bit marks Thumb code.
      entry: hexAddress((file.header.entry & (file.machine === ElfMachine.arm ? -2n : -1n)) + bias),
      file: path,
      buildId: file.buildId,
      isRelocatable: file.type === 'shared',
    };
    const note = file.section('.note.gnu.build-id');
    const bytes = note?.address ? file.contentsOf(note) : undefined;
    return { placed, note: note && bytes && { address: note.address + bias, bytes } };
  });
}

/** In the file itself, or in one that is installed apart from it. */
export function hasDebugInfo(path: string): boolean {
  const files = new OpenFiles();
  try {
    const file = files.find([path], () => true);
    if (!file) return false;
    return (
      file.hasSection('.debug_info') || !!new DebugFiles(files).separateFile(file.buildId, file)
    );
  } finally {
    files.close();
  }
}
