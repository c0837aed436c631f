import { CorruptData } from '../binary/cursor';
import { Form } from './constants';
import { type FormSizes, sizeOfForm, skipForm, VARIABLE_SIZE } from './forms';
import type { Reader } from './reader';

/** The layout that a family of entries shares. The arrays run in parallel. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly attributes: readonly number[];
  readonly forms: readonly number[];
  readonly sizes: readonly number[];
  /** Where in `.debug_abbrev` each specification ends, and an `implicit_const` value starts. */
  readonly constantOffsets: readonly number[];
  /** The size of all attributes together, or `VARIABLE_SIZE`. */
  readonly size: number;
}

/** Reads only as far as the codes asked for, since often just a unit's first entry is wanted. */
export class AbbreviationTable {
  private readonly byCode: (Abbreviation | undefined)[] = [];
  private exhausted = false;

  constructor(
    private readonly reader: Reader,
    private readonly formSizes: FormSizes,
  ) {}

  get(code: number): Abbreviation {
    return this.byCode[code] ?? this.readUpTo(code);
  }

  private readUpTo(wanted: number): Abbreviation {
    while (!this.exhausted) {
      this.exhausted = true;
      const code = this.reader.uleb();
      if (code === 0) break;
      const abbreviation = this.readOne();
      this.exhausted = false;
      this.byCode[code] ??= abbreviation;
      if (code === wanted) return abbreviation;
    }
    throw new CorruptData(`abbreviation ${wanted} is not defined`);
  }

  private readOne(): Abbreviation {
    const { reader } = this;
    const tag = reader.uleb();
    const hasChildren = reader.u8() !== 0;
    const attributes: number[] = [];
    const forms: number[] = [];
    const sizes: number[] = [];
    const constantOffsets: number[] = [];
    let size = 0;
    for (;;) {
      const attribute = reader.uleb();
      const form = reader.uleb();
      if (attribute === 0 && form === 0) break;
      constantOffsets.push(reader.offset);
      if (form === Form.implicitConst) reader.skipLeb();
      const formSize = sizeOfForm(form, this.formSizes);
      attributes.push(attribute);
      forms.push(form);
      sizes.push(formSize);
      size = size === VARIABLE_SIZE || formSize === VARIABLE_SIZE ? VARIABLE_SIZE : size + formSize;
    }
    return { tag, hasChildren, attributes, forms, sizes, constantOffsets, size };
  }
}

/** Moves past an entry's first `count` attributes. */
export function skipAttributes(
  reader: Reader,
  { forms, sizes }: Abbreviation,
  count: number,
  formSizes: FormSizes,
): void {
  for (let index = 0; index < count; index++) {
    const size = sizes[index] ?? 0;
    if (size === VARIABLE_SIZE) skipForm(reader, forms[index] ?? 0, formSizes);
    else reader.skip(size);
  }
}
