import { unlessCorrupt } from '../binary/cursor';
import { type Abbreviation, skipAttributes } from './abbreviations';
import type { Die } from './die';
import { VARIABLE_SIZE } from './forms';
import { countAtOrBelow } from './range-index';
import type { Unit } from './unit';

const NONE = -1;
const TYPICAL_ENTRY_SIZE = 10;

/**
 * The shape of a unit, from one pass that decodes no attribute. Entries are numbered in file
 * order, so an entry's descendants are the numbers that follow it, up to its `endOf`. A corrupt
 * unit keeps the entries before the damage.
 */
export class DieTree {
  readonly abbreviations: Abbreviation[] = [];
  private offsets: Int32Array;
  private parents: Int32Array;
  private ends: Int32Array;

  constructor(private readonly unit: Unit) {
    const expected = Math.ceil(unit.size / TYPICAL_ENTRY_SIZE);
    this.offsets = new Int32Array(expected);
    this.parents = new Int32Array(expected);
    this.ends = new Int32Array(expected);
    unlessCorrupt(() => this.scan());
    this.offsets = this.offsets.subarray(0, this.abbreviations.length);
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
  descendantsOf(
    die: Die,
    isWanted: (abbreviation: Abbreviation) => boolean,
    { outermostOnly = false } = {},
  ): Die[] {
    const index = this.indexOf(die);
    if (index === undefined) return [];
    const descendants: Die[] = [];
    for (let next = index + 1, end = this.endOf(index); next < end; next++) {
      const abbreviation = this.abbreviations[next];
      const found = abbreviation && isWanted(abbreviation) && this.dieAt(next);
      if (!found) continue;
      descendants.push(found);
      if (outermostOnly) next = this.endOf(next) - 1;
    }
    return descendants;
  }

  private indexOf({ offset }: Die): number | undefined {
    const index = countAtOrBelow(this.offsets, offset) - 1;
    return this.offsets[index] === offset ? index : undefined;
  }

  /** The hottest loop of all, so the common entry, of a fixed size, makes no call but one. */
  private scan(): void {
    const { unit, abbreviations } = this;
    const reader = unit.readerAt(unit.root.offset);
    const { bytes } = reader;
    let offset = reader.offset | 0;
    let parent = NONE;
    do {
      const index = abbreviations.length;
      const start = offset;
      let code = bytes[offset++] ?? 0;
      if (code === 0) {
        this.ends[parent] = index;
        parent = this.parents[parent] ?? NONE;
        continue;
      }
      if (code >= 0x80) {
        code = reader.seek(start).uleb();
        offset = reader.offset | 0;
      }
      const abbreviation = unit.abbreviations.get(code);
      if (abbreviation.size !== VARIABLE_SIZE) {
        offset += abbreviation.size;
      } else {
        skipAttributes(reader.seek(offset), abbreviation, abbreviation.forms.length, unit);
        offset = reader.offset | 0;
      }

      if (index === this.offsets.length) this.grow();
      abbreviations.push(abbreviation);
      this.offsets[index] = start;
      this.parents[index] = parent;
      this.ends[index] = abbreviation.hasChildren ? NONE : index + 1;
      if (abbreviation.hasChildren) parent = index;
    } while (parent !== NONE);
  }

  private grow(): void {
    const grown = (column: Int32Array) => {
      const larger = new Int32Array(2 * column.length);
      larger.set(column);
      return larger;
    };
    this.offsets = grown(this.offsets);
    this.parents = grown(this.parents);
    this.ends = grown(this.ends);
  }
}
