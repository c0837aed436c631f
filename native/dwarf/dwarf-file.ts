import type { ByteSource } from '../binary/source';

/** What the DWARF reader needs of an object file. */
export interface DwarfFile {
  readonly littleEndian: boolean;
  /** A section, decompressed, by a name such as `.debug_info`. Asked for once, on need. */
  section(name: string): ByteSource | undefined;
  /**
   * The size of the function symbol at address 0, if there is one. The linker moves discarded
   * functions there, and this tells them from firmware that really starts at 0.
   */
  functionSizeAtZero?(): number | undefined;
}
