import { unlessCorrupt } from '../binary/cursor';
import { type Abbreviation, skipAttributes } from './abbreviations';
import { At, Form } from './constants';
import {
  isAddressIndexForm,
  isConstantForm,
  readBlockLength,
  readNumber,
  sizeOfForm,
} from './forms';
import type { FileAddress, Reader } from './reader';
import type { Unit } from './unit';

/** Real chains have three links at most: concrete instance, abstract instance, declaration. */
const LONGEST_ORIGIN_CHAIN = 8;

/**
 * A debugging information entry. Attributes are decoded when asked for; one that is absent,
 * corrupt or of another class is undefined.
 */
export class Die {
  constructor(
    readonly unit: Unit,
    readonly offset: number,
    private readonly abbreviation: Abbreviation,
    private readonly attributesOffset: number,
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  get parent(): Die | undefined {
    return this.unit.tree.parentOf(this);
  }

  children(tag?: number): Die[] {
    return this.abbreviation.hasChildren ? this.unit.tree.childrenOf(this, tag) : [];
  }

  /** The abstract instance or the declaration that this entry completes. */
  get origin(): Die | undefined {
    return this.reference(At.abstractOrigin) ?? this.reference(At.specification);
  }

  /** This entry, then those that it inherits attributes from. */
  lineage(): Die[] {
    const chain: Die[] = [this];
    for (let next = this.origin; next && chain.length < LONGEST_ORIGIN_CHAIN; next = next.origin) {
      chain.push(next);
    }
    return chain;
  }

  /** The first entry of the lineage that has the attribute. */
  holderOf(attribute: number): Die | undefined {
    return this.has(attribute) ? this : this.lineage().find((die) => die.has(attribute));
  }

  get name(): string | undefined {
    return this.holderOf(At.name)?.string(At.name);
  }

  get linkageName(): string | undefined {
    return (
      this.holderOf(At.linkageName)?.string(At.linkageName) ??
      this.holderOf(At.mipsLinkageName)?.string(At.mipsLinkageName)
    );
  }

  get type(): Die | undefined {
    return this.holderOf(At.type)?.reference(At.type);
  }

  has(attribute: number): boolean {
    return this.abbreviation.attributes.includes(attribute);
  }

  formOf(attribute: number): number | undefined {
    return this.decode(attribute, (_reader, form) => form);
  }

  flag(attribute: number): boolean {
    return Boolean(this.number(attribute));
  }

  /** A constant, flag, offset or index. Only forms that say so are signed. */
  number(attribute: number): number | undefined {
    return this.decode(attribute, (reader, form) => {
      if (form === Form.flagPresent) return 1;
      if (form === Form.implicitConst) return this.implicitConstant(attribute).sleb();
      return readNumber(reader, form, this.unit);
    });
  }

  /** A constant with all its bits. Only forms that say so are signed. */
  constant(attribute: number): bigint | undefined {
    return this.decode(attribute, (reader, form) => {
      if (form === Form.implicitConst) return this.implicitConstant(attribute).slebBig();
      if (form === Form.sdata || form === Form.udata)
        return form === Form.sdata ? reader.slebBig() : reader.ulebBig();
      if (!isConstantForm(form) && form !== Form.data16) return undefined;
      return reader.unsigned(sizeOfForm(form, this.unit));
    });
  }

  address(attribute: number): FileAddress | undefined {
    const { unit } = this;
    return this.decode(attribute, (reader, form) => {
      if (form === Form.addr) return reader.address(unit.addressSize);
      if (!isAddressIndexForm(form)) return undefined;
      return unit.indexedAddress(readNumber(reader, form, unit) ?? 0);
    });
  }

  string(attribute: number): string | undefined {
    return this.decode(attribute, (reader, form) => this.unit.seekString(reader, form)?.cString());
  }

  block(attribute: number): Uint8Array | undefined {
    return this.decode(attribute, (reader, form) => {
      const length = readBlockLength(reader, form);
      return length === undefined ? undefined : reader.take(length);
    });
  }

  reference(attribute: number): Die | undefined {
    const { unit } = this;
    return this.decode(attribute, (reader, form) => {
      if (form === Form.refSig8) return unit.sections.typeWithSignature(reader.unsigned(8));
      const offset = readNumber(reader, form, unit) ?? 0;
      if (form >= Form.ref1 && form <= Form.refUdata) return unit.dieAt(offset);
      if (form === Form.refAddr) return unit.sections.dieAt(offset);
      const inSupplement =
        form === Form.gnuRefAlt || form === Form.refSup4 || form === Form.refSup8;
      return inSupplement ? unit.sections.supplement?.dieAt(offset) : undefined;
    });
  }

  /** Such a value is stored in the abbreviation, and not in the entry. */
  private implicitConstant(attribute: number): Reader {
    const { attributes, constantOffsets } = this.abbreviation;
    return this.unit.sections.reader(
      '.debug_abbrev',
      constantOffsets[attributes.indexOf(attribute)],
    );
  }

  private decode<T>(attribute: number, read: (reader: Reader, form: number) => T): T | undefined {
    const { abbreviation, unit } = this;
    const index = abbreviation.attributes.indexOf(attribute);
    if (index < 0) return undefined;
    return unlessCorrupt(() => {
      const reader = unit.readerAt(this.attributesOffset, this === unit.root);
      skipAttributes(reader, abbreviation, index, unit);
      let form = abbreviation.forms[index] ?? 0;
      while (form === Form.indirect) form = reader.uleb();
      return read(reader, form);
    });
  }
}
