import { CorruptData, unlessCorrupt } from '../binary/cursor';
import { At, Form } from './constants';
import { type FormSizes, readNumber, skipForm } from './forms';
import { Reader } from './reader';
import type { Unit } from './unit';

export interface LineHeader {
  minimumInstructionLength: number;
  defaultIsStatement: boolean;
  lineBase: number;
  lineRange: number;
  opcodeBase: number;
  /** How many operands each standard opcode takes, from opcode 1. */
  operandCounts: Uint8Array;
  directories: (FileEntry | undefined)[];
  /** By file number. */
  files: (FileEntry | undefined)[];
}

interface FileEntry {
  /** A unit lists hundreds of headers, and few of their names are ever needed. */
  readName: () => string | undefined;
  directory: number;
}

const Content = { path: 1, directoryIndex: 2 } as const;

function nameAt(
  { bytes, littleEndian, offset }: Reader,
  unit: Unit,
  form: number,
  sizes: FormSizes,
) {
  return () =>
    unlessCorrupt(() =>
      unit.seekString(new Reader(bytes, littleEndian, offset), form, sizes)?.cString(),
    );
}

function readVersion5Entries(reader: Reader, unit: Unit, sizes: FormSizes): FileEntry[] {
  const format = Array.from({ length: reader.u8() }, () => ({
    content: reader.uleb(),
    form: reader.uleb(),
  }));
  const entries: FileEntry[] = [];
  for (let left = reader.uleb(); left > 0; left--) {
    const start = reader.offset;
    const entry: FileEntry = { readName: () => undefined, directory: 0 };
    for (const { content, form } of format) {
      if (content === Content.path) {
        entry.readName = nameAt(reader, unit, form, sizes);
      }
      if (content === Content.directoryIndex) {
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

function readEarlierEntries(reader: Reader, unit: Unit): Pick<LineHeader, 'directories' | 'files'> {
  const readList = (areFiles: boolean) => {
    // Before DWARF 5, directory 0 is implied and there is no file 0.
    const entries: (FileEntry | undefined)[] = [undefined];
    while (reader.u8() !== 0) {
      const readName = nameAt(reader.seek(reader.offset - 1), unit, Form.string, unit);
      reader.skipCString();
      entries.push({ readName, directory: areFiles ? reader.uleb() : 0 });
      if (areFiles) {
        reader.skipLeb(); // Time of modification
        reader.skipLeb(); // Size
      }
    }
    return entries;
  };
  return { directories: readList(false), files: readList(true) };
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
      ? readEarlierEntries(reader, unit)
      : {
          directories: readVersion5Entries(reader, unit, sizes),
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
  const name = entry?.readName();
  if (!entry || name === undefined) return undefined;
  const buildFolder = unit.root.string(At.compDir) ?? '';
  const directory = header.directories[entry.directory]?.readName() ?? '';
  const path = join(directory, name);
  // DWARF 5 repeats the build folder as directory 0, and reproducible builds make it relative.
  return directory === buildFolder ? path : join(buildFolder, path);
}
