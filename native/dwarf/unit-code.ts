import type { Abbreviation } from './abbreviations';
import { rangesOf } from './address-lists';
import { At, Tag } from './constants';
import type { Die } from './die';
import { LineTable, type SourcePosition } from './line-table';
import { type OwnedRange, RangeIndex } from './range-index';
import type { FileAddress } from './reader';
import { remembered } from './remembered';
import type { Unit } from './unit';

const hasCode = ({ attributes }: Abbreviation) =>
  attributes.includes(At.highPc) || attributes.includes(At.ranges);

const isFunction = (entry: Abbreviation) => entry.tag === Tag.subprogram && hasCode(entry);

const isBlock = (entry: Abbreviation) =>
  (entry.tag === Tag.lexicalBlock || entry.tag === Tag.inlinedSubroutine) && hasCode(entry);

const ownedRanges = (owner: Die): OwnedRange<Die>[] =>
  rangesOf(owner).map(({ start, end }) => ({ start, end, owner }));

const blocksDirectlyIn = remembered(
  (scope: Die) =>
    new RangeIndex(
      scope.unit.tree.descendantsOf(scope, isBlock, { outermostOnly: true }).flatMap(ownedRanges),
    ),
);

/** The functions, blocks and lines of one unit, by address. */
export class UnitCode {
  private lineTable: LineTable | undefined;
  private functions: RangeIndex<Die> | undefined;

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
    const scopes: Die[] = [];
    for (
      let scope = this.functionAt(address);
      scope;
      scope = blocksDirectlyIn(scope).ownersOf(address)[0]
    ) {
      scopes.push(scope);
    }
    return scopes.reverse();
  }
}
