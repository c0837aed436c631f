import { unlessCorrupt } from '../binary/cursor';
import { At } from './constants';
import { type LineHeader, pathOfFile, readLineHeader } from './line-header';
import { countAtOrBelow, type OwnedRange, RangeIndex } from './range-index';
import type { FileAddress, Reader } from './reader';
import type { Unit } from './unit';

export interface SourcePosition {
  file: string | undefined;
  line: number | undefined;
}

const Opcode = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  setColumn: 5,
  negateStatement: 6,
  constAddPc: 8,
  fixedAdvancePc: 9,
} as const;

const Extended = { endSequence: 1, setAddress: 2, setDiscriminator: 4 } as const;

/** A run of contiguous code, with one row for each address at which the line changes. */
class Sequence {
  readonly addresses: FileAddress[] = [];
  readonly files: number[] = [];
  readonly lines: number[] = [];
  private lastIsStatement = false;
  /** That of the file's last row, even if it lost to another at its address. */
  private lastLine = 0;

  /**
   * Optimised code has many rows at one address. As in gdb, the last that begins a statement
   * wins, and rows without a line, or that only split a line into blocks, are passed over.
   */
  add(address: FileAddress, file: number, line: number, isStatement: boolean, isSplit: boolean) {
    if (line <= 0) return;
    const { addresses, files, lines } = this;
    let row = addresses.length;
    if (row > 0) {
      if (isSplit && this.lastLine === line && files[row - 1] === file) return;
      if (files[row - 1] === file) this.lastLine = line;
      if (addresses[row - 1] === address) {
        if (this.lastIsStatement && !isStatement) return;
        row--;
      }
    }
    addresses[row] = address;
    files[row] = file;
    lines[row] = line;
    this.lastLine = line;
    this.lastIsStatement = isStatement;
  }
}

/** Runs the line program up to the end of one sequence. */
function readSequence<Rows extends Pick<Sequence, 'add'>>(
  reader: Reader,
  header: LineHeader,
  sequence: Rows,
): OwnedRange<Rows> {
  const { opcodeBase, lineBase, lineRange, minimumInstructionLength: step } = header;

  let start: FileAddress | undefined;
  let address = 0;
  let file = 1;
  let line = 1;
  let isStatement = header.defaultIsStatement;
  let hasDiscriminator = false;
  let isSplit = false;
  for (;;) {
    const opcode = reader.u8();
    if (opcode >= opcodeBase || opcode === Opcode.copy) {
      if (opcode >= opcodeBase) {
        const lineStep = lineBase + ((opcode - opcodeBase) % lineRange);
        address += step * (((opcode - opcodeBase) / lineRange) | 0);
        line += lineStep;
        if (lineStep !== 0) isSplit = hasDiscriminator;
      }
      sequence.add(address, file, line, isStatement, isSplit);
      hasDiscriminator = false;
    } else if (opcode === Opcode.setColumn) {
      reader.skipLeb();
    } else if (opcode === Opcode.extended) {
      const length = reader.uleb();
      const end = reader.offset + length;
      const extended = length > 0 ? reader.u8() : undefined;
      if (extended === Extended.setAddress) {
        address = reader.address(Math.min(length - 1, 8));
        start ??= address;
      } else if (extended === Extended.setDiscriminator) {
        hasDiscriminator = reader.uleb() !== 0;
        isSplit ||= hasDiscriminator;
      }
      reader.seek(end);
      if (extended === Extended.endSequence) {
        return { start: start ?? 0, end: address, owner: sequence };
      }
    } else if (opcode === Opcode.advanceLine) {
      const lineStep = reader.sleb();
      line += lineStep;
      if (lineStep !== 0) isSplit = hasDiscriminator;
    } else if (opcode === Opcode.advancePc) {
      address += step * reader.uleb();
    } else if (opcode === Opcode.setFile) {
      file = reader.uleb();
    } else if (opcode === Opcode.negateStatement) {
      isStatement = !isStatement;
    } else if (opcode === Opcode.constAddPc) {
      address += step * (((255 - opcodeBase) / lineRange) | 0);
    } else if (opcode === Opcode.fixedAdvancePc) {
      address += reader.u16();
    } else {
      for (let left = header.operandCounts[opcode - 1] ?? 0; left > 0; left--) reader.uleb();
    }
  }
}

/** Every row that begins a statement, those that share an address too. */
export function lineRowsOf(unit: Unit) {
  const rows: { address: FileAddress; file: string | undefined; line: number }[] = [];
  const offset = unit.root.number(At.stmtList);
  if (offset === undefined) return rows;
  unlessCorrupt(() => {
    const reader = unit.sections.contribution('.debug_line', offset).read();
    const header = readLineHeader(reader, unit);
    const paths: (string | undefined)[] = [];
    const add = (address: FileAddress, file: number, line: number, isStatement: boolean) => {
      if (isStatement)
        rows.push({ address, line, file: (paths[file] ??= pathOfFile(header, unit, file)) });
    };
    while (!reader.atEnd) readSequence(reader, header, { add });
  });
  return rows;
}

/** One unit's map from addresses to lines. A corrupt one keeps its whole sequences. */
export class LineTable {
  private header: LineHeader | undefined;
  private readonly sequences: RangeIndex<Sequence>;
  private readonly paths = new Map<number, string | undefined>();

  constructor(private readonly unit: Unit) {
    const sequences: OwnedRange<Sequence>[] = [];
    const offset = unit.root.number(At.stmtList);
    if (offset !== undefined) unlessCorrupt(() => this.read(offset, sequences));
    this.sequences = new RangeIndex(sequences);
  }

  pathOf(file: number): string | undefined {
    if (!this.paths.has(file)) {
      this.paths.set(file, this.header && pathOfFile(this.header, this.unit, file));
    }
    return this.paths.get(file);
  }

  /** @param trustsZero Whether a sequence at address 0 may be of real code. */
  positionAt(address: FileAddress, trustsZero: boolean): SourcePosition | undefined {
    for (const { addresses, files, lines } of this.sequences.ownersOf(address)) {
      if (addresses[0] === 0 && !trustsZero) continue;
      const row = countAtOrBelow(addresses, address) - 1;
      const line = lines[row];
      if (line !== undefined) return { file: this.pathOf(files[row] ?? 0), line };
    }
    return undefined;
  }

  private read(offset: number, sequences: OwnedRange<Sequence>[]): void {
    const { sections } = this.unit;
    const reader = sections.contribution('.debug_line', offset).read();
    const header = (this.header = readLineHeader(reader, this.unit));
    while (!reader.atEnd) {
      const sequence = readSequence(reader, header, new Sequence());
      if (!sections.isDiscarded(sequence.start, sequence.end, { mayHoldMore: true })) {
        sequences.push(sequence);
      }
    }
    // Of sequences at 0, the shortest that holds the function there is the one that was kept.
    sequences.sort((a, b) => a.end - b.end);
  }
}
