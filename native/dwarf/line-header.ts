import { CorruptData } from '../binary/cursor';
import { At } from './constants';
import { type FormSizes, readNumber, skipForm } from './forms';
import type { Reader } from './reader';
import type { Unit } from './unit';

export interface LineHeader {
  minimumInstructionLength: number;
  defaultIsStatement: boolean;
  lineBase: number;
  lineRange: number;
  opcodeBase: number;
  /** How many operands each standard opcode takes, from opcode 1. */
  operandCounts: Uint8Array;
  directories: string[];
  /** By file number. */
  files: (FileEntry | undefined)[];
}

interface FileEntry {
  name: string;
  directory: number;
}

const Content = { path: 1, directoryIndex: 2 } as const;

function readVersion5Entries(reader: Reader, unit: Unit, sizes: FormSizes): FileEntry[] {
  const format = Array.from({ length: reader.u8() }, () => ({
    content: reader.uleb(),
    form: reader.uleb(),
  }));
  const entries: FileEntry[] = [];
  for (let left = reader.uleb(); left > 0; left--) {
    const start = reader.offset;
    const entry = { name: '', directory: 0 };
    for (const { content, form } of format) {
      if (content === Content.path) {
        entry.name = unit.seekString(reader, form, sizes)?.cString() ?? '';
      } else if (content === Content.directoryIndex) {
        entry.directory = readNumber(reader, form, sizes) ?? 0;
      } else {
        skipForm(reader, form, sizes);
      }
    }
    if (reader.offset === start) throw new CorruptData('a file entry is empty');
    entries.push(entry);
  }
  return entries;
}

function readEarlierEntries(reader: Reader): Pick<LineHeader, 'directories' | 'files'> {
  // Before DWARF 5, directory 0 is implied and there is no file 0.
  const directories = [''];
  const files: LineHeader['files'] = [undefined];
  for (let name = reader.cString(); name; name = reader.cString()) directories.push(name);
  for (let name = reader.cString(); name; name = reader.cString()) {
    files.push({ name, directory: reader.uleb() });
    reader.uleb(); // Time of modification
    reader.uleb(); // Size
  }
  return { directories, files };
}

/** Leaves the reader at the line program. */
export function readLineHeader(reader: Reader, unit: Unit): LineHeader {
  const version = reader.u16();
  if (version < 2 || version > 5) throw new CorruptData(`line table ${version} is not supported`);
  if (version >= 5) reader.skip(2); // Sizes of an address and a segment selector
  const headerLength = reader.sectionOffset();
  const programStart = reader.offset + headerLength;
  const minimumInstructionLength = reader.u8();
  if (version >= 4) reader.skip(1); // Operations per instruction, for VLIW processors
  const defaultIsStatement = reader.u8() !== 0;
  const lineBase = reader.i8();
  const lineRange = reader.u8();
  const opcodeBase = reader.u8();
  if (lineRange === 0) throw new CorruptData('the line range is 0');
  const operandCounts = reader.take(opcodeBase - 1);

  const sizes = { version, addressSize: unit.addressSize, offsetSize: reader.offsetSize };
  const { directories, files } =
    version < 5
      ? readEarlierEntries(reader)
      : {
          directories: readVersion5Entries(reader, unit, sizes).map(({ name }) => name),
          files: readVersion5Entries(reader, unit, sizes),
        };
  reader.seek(programStart);
  return {
    minimumInstructionLength,
    defaultIsStatement,
    lineBase,
    lineRange,
    opcodeBase,
    operandCounts,
    directories,
    files,
  };
}

// Firmware is often built on Windows, whatever system reads it.
const isAbsolute = (path: string) => /^([/\\]|[a-z]:[/\\])/i.test(path);

function join(directory: string, path: string): string {
  if (!directory || isAbsolute(path)) return path;
  return `${directory.replace(/\/$/, '')}/${path.replace(/^(\.\/)+/, '')}`;
}

/** The full path of a file. `..` stays, since a folder before it may be a symbolic link. */
export function pathOfFile(header: LineHeader, unit: Unit, file: number): string | undefined {
  const entry = header.files[file];
  if (!entry) return undefined;
  const buildFolder = unit.root.string(At.compDir) ?? '';
  const directory = header.directories[entry.directory] ?? '';
  const path = join(directory, entry.name);
  // DWARF 5 repeats the build folder as directory 0, and reproducible builds make it relative.
  return directory === buildFolder ? path : join(buildFolder, path);
}
