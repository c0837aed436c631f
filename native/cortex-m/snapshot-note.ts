import { ElfFile } from '../elf/elf-file';

/** The note that makes a core a snapshot, and holds its registers. */
export const STATE_NOTE = { owner: 'FAULTLINE', type: 0x4d435446 };

export const stateNoteOf = (file: ElfFile) =>
  file.type === 'core'
    ? file.notes.find(({ owner, type }) => owner === STATE_NOTE.owner && type === STATE_NOTE.type)
    : undefined;

export const isSnapshot = (file: ElfFile) => stateNoteOf(file) !== undefined;

export function isSnapshotFile(path: string): boolean {
  const file = ElfFile.tryOpen(path);
  try {
    return !!file && isSnapshot(file);
  } finally {
    file?.close();
  }
}
