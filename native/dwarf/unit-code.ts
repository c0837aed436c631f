import type { Abbreviation } from './abbreviations';
import { rangesOf } from './address-lists';
import { At, Tag } from './constants';
import type { Die } from './die';
import { LineTable, type SourcePosition } from './line-table';
import { type OwnedRange, RangeIndex } from './range-index';
import type { FileAddress } from './reader';
import type { Unit } from './unit';

const hasCode = ({ attributes }: Abbreviation) =>
  attributes.includes(At.highPc) || attributes.includes(At.ranges);

const isFunction = (entry: Abbreviation) => entry.tag === Tag.subprogram && hasCode(entry);

const isBlock = (entry: Abbreviation) =>
  (entry.tag === Tag.lexicalBlock || entry.tag === Tag.inlinedSubroutine) && hasCode(entry);

const ownedRanges = (owner: Die): OwnedRange<Die>[] =>
  rangesOf(owner).map(({ start, end }) => ({ start, end, owner }));

/** The entry and its ancestors, up to the given one. */
function pathUpTo(ancestor: Die, die: Die): Die[] {
  const path: Die[] = [];
  for (let next: Die | undefined = die; next && next !== ancestor; next = next.parent) {
    path.push(next);
  }
  return [...path, ancestor];
}

/** The functions, blocks and lines of one unit, by address. */
export class UnitCode {
  private lineTable: LineTable | undefined;
  private functions: RangeIndex<Die> | undefined;
  private readonly blocks = new Map<Die, RangeIndex<Die>>();

  constructor(private readonly unit: Unit) {}

  private get lines(): LineTable {
    return (this.lineTable ??= new LineTable(this.unit));
  }

  positionAt(address: FileAddress): SourcePosition | undefined {
    // Lines at 0 may be of a discarded function that is longer than the real one there.
    const isAssembly = () => !this.unit.tree.abbreviations.some(isFunction);
    return this.lines.positionAt(address, this.functionAt(address) !== undefined || isAssembly());
  }

  /** Where the source makes an inlined call. */
  positionOfCall(call: Die): SourcePosition {
    const file = call.number(At.callFile);
    return {
      file: file === undefined ? undefined : this.lines.pathOf(file),
      line: call.number(At.callLine) || undefined,
    };
  }

  functionAt(address: FileAddress): Die | undefined {
    const { root, sections } = this.unit;
    this.functions ??= new RangeIndex(
      this.unit.tree
        .descendantsOf(root, isFunction)
        .reverse() // Of an assembly function's aliases, gdb names the last.
        .flatMap(ownedRanges)
        .filter(({ start, end }) => !sections.isDiscarded(start, end)),
    );
    return this.functions.ownersOf(address)[0];
  }

  /** The blocks and inlined calls around the address, innermost first, and last the function. */
  scopesAt(address: FileAddress): Die[] {
    const host = this.functionAt(address);
    if (!host) return [];
    let blocks = this.blocks.get(host);
    if (!blocks) {
      blocks = new RangeIndex(this.unit.tree.descendantsOf(host, isBlock).flatMap(ownedRanges));
      this.blocks.set(host, blocks);
    }
    // A block's ranges can stray outside its parent's, so no search from the top would do.
    let innermost = host;
    for (const block of blocks.ownersOf(address).sort((a, b) => a.offset - b.offset)) {
      if (this.unit.tree.isInside(block, innermost)) innermost = block;
    }
    return pathUpTo(host, innermost);
  }
}
