import { unlessCorrupt } from '../binary/cursor';
import { type Abbreviation, skipAttributes } from './abbreviations';
import type { Die } from './die';
import { VARIABLE_SIZE } from './forms';
import { countAtOrBelow } from './range-index';
import type { Unit } from './unit';

const NONE = -1;

/**
 * The shape of a unit, from one pass that decodes no attribute. Entries are numbered in file
 * order, so an entry's descendants are the numbers that follow it, up to its `endOf`. A corrupt
 * unit keeps the entries before the damage.
 */
export class DieTree {
  readonly abbreviations: Abbreviation[] = [];
  private readonly offsets: number[] = [];
  private readonly parents: number[] = [];
  private readonly ends: number[] = [];

  constructor(private readonly unit: Unit) {
    unlessCorrupt(() => this.scan());
  }

  offsetOf(index: number): number {
    return this.offsets[index] ?? NONE;
  }

  dieAt(index: number): Die | undefined {
    return this.unit.dieAt(this.offsetOf(index));
  }

  /** The number after the entry's last descendant. */
  endOf(index: number): number {
    const end = this.ends[index] ?? NONE;
    return end === NONE ? this.offsets.length : end;
  }

  parentOf(die: Die): Die | undefined {
    const index = this.indexOf(die);
    return index === undefined ? undefined : this.dieAt(this.parents[index] ?? NONE);
  }

  isInside(die: Die, ancestor: Die): boolean {
    const index = this.indexOf(die) ?? NONE;
    const ancestorIndex = this.indexOf(ancestor) ?? Infinity;
    return index > ancestorIndex && index < this.endOf(ancestorIndex);
  }

  childrenOf(die: Die, tag?: number): Die[] {
    const index = this.indexOf(die);
    if (index === undefined) return [];
    const children: Die[] = [];
    for (let child = index + 1, end = this.endOf(index); child < end; child = this.endOf(child)) {
      if (tag !== undefined && this.abbreviations[child]?.tag !== tag) continue;
      const found = this.dieAt(child);
      if (found) children.push(found);
    }
    return children;
  }

  /** The descendants, in file order, whose abbreviation passes the test. */
  descendantsOf(die: Die, isWanted: (abbreviation: Abbreviation) => boolean): Die[] {
    const index = this.indexOf(die);
    if (index === undefined) return [];
    const descendants: Die[] = [];
    for (let next = index + 1, end = this.endOf(index); next < end; next++) {
      const abbreviation = this.abbreviations[next];
      const found = abbreviation && isWanted(abbreviation) && this.dieAt(next);
      if (found) descendants.push(found);
    }
    return descendants;
  }

  private indexOf({ offset }: Die): number | undefined {
    const index = countAtOrBelow(this.offsets, offset) - 1;
    return this.offsets[index] === offset ? index : undefined;
  }

  private scan(): void {
    const { unit, abbreviations, offsets, parents, ends } = this;
    const reader = unit.readerAt(unit.root.offset);
    let parent = NONE;
    do {
      const offset = reader.offset;
      const code = reader.uleb();
      if (code === 0) {
        ends[parent] = offsets.length;
        parent = parents[parent] ?? NONE;
        continue;
      }
      const abbreviation = unit.abbreviations.get(code);
      if (abbreviation.size !== VARIABLE_SIZE) reader.skip(abbreviation.size);
      else skipAttributes(reader, abbreviation, abbreviation.forms.length, unit);

      const index = offsets.length;
      abbreviations.push(abbreviation);
      offsets.push(offset);
      parents.push(parent);
      ends.push(abbreviation.hasChildren ? NONE : index + 1);
      if (abbreviation.hasChildren) parent = index;
    } while (parent !== NONE);
  }
}
