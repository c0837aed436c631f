import { UserError } from '../../../app/errors';
import type { LoadedModule } from '../../../app/model/code';
import { hexAddress } from '../../../app/model/machine';
import { baseName } from '../../../app/paths';
import type { AddressRange } from '../../../native/binary/search';
import { isCortexM } from '../../../native/cortex-m/recognise';
import { ElfFile } from '../../../native/elf/elf-file';
import { ElfMachine, SectionFlag } from '../../../native/elf/headers';
import { loadedRange } from '../../../native/elf/image';
import { withElf } from '../../../native/elf/with-elf';
import { textAddressOf } from './library-range';

export type Placed = Pick<
  LoadedModule,
  'start' | 'end' | 'ranges' | 'loadBias' | 'entry' | 'file' | 'buildId'
> & {
  isRelocatable?: boolean;
  hasDebugInfo?: boolean;
};

function sectionRanges({ sections }: ElfFile, bias: bigint): [string, string][] {
  return sections
    .filter(({ flags, size }) => flags & SectionFlag.allocated && size > 0)
    .sort((a, b) => Number(a.address - b.address))
    .map(({ address, size }) => [
      hexAddress(address + bias),
      hexAddress(address + bias + BigInt(size)),
    ]);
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
    const ranges = isCortexM(file) ? sectionRanges(file, bias) : undefined;
    const placed: Placed = {
      // Firmware's headers are not loaded, and would lie below address 0.
      start: ranges?.[0]?.[0] ?? hexAddress(start < 0n ? 0n : start),
      ranges,
      end: hexAddress(end),
      loadBias: hexAddress(BigInt.asUintN(64, bias)),
      // The low bit marks Thumb code.
      entry: hexAddress((file.header.entry & (file.machine === ElfMachine.arm ? -2n : -1n)) + bias),
      file: path,
      buildId: file.buildId,
      hasDebugInfo: file.hasSection('.debug_info'),
      isRelocatable: file.type === 'shared',
    };
    const note = file.section('.note.gnu.build-id');
    const bytes = note?.address ? file.contentsOf(note) : undefined;
    return { placed, note: note && bytes && { address: note.address + bias, bytes } };
  });
}

export const placeLibrary = (path: string, range: AddressRange) =>
  placeFile(path, '.text', textAddressOf(path, range));

/** Checks that a file describes the module, and returns the bias at which its symbols belong. */
export function biasForDebugFile(path: string, module: LoadedModule): string {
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
    const range = { start: BigInt(module.start), end: BigInt(module.end) };
    return placeLibrary(path, range)?.placed.loadBias ?? module.loadBias;
  });
}
