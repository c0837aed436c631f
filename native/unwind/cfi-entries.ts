import { CorruptData, Cursor } from '../binary/cursor';
import type { ByteSource } from '../binary/source';
import type { WordFormat } from '../binary/words';

/** `.eh_frame` or `.debug_frame`. */
export interface CfiSection extends WordFormat {
  source: ByteSource;
  /** At link time. Pointers in `.eh_frame` are relative to themselves. */
  address: bigint;
  isEhFrame: boolean;
}

/** A common information entry: what the functions of one object file share. */
export interface Cie {
  codeAlignment: number;
  dataAlignment: number;
  returnAddressRegister: number;
  pointerEncoding: number;
  hasAugmentationData: boolean;
  isSignalFrame: boolean;
  instructions: Uint8Array;
}

/** A frame description entry: the rules for one function. */
export interface Fde {
  cie: Cie;
  start: bigint;
  end: bigint;
  instructions: Uint8Array;
}

const ABSOLUTE = 0;
const PC_RELATIVE = 0x10;
const FORMAT_BITS = 0x0f;
const BASE_BITS = 0x70;
const SIGNED_BIT = 0x08;
const LEB_FORMAT = 1;
const WIDTHS = [undefined, undefined, 2, 4, 8];
const DWARF64 = 0xffffffff;
/** The largest functions have some tens of kilobytes of rules. */
const MAX_ENTRY_SIZE = 1 << 20;

/** Reads a DW_EH_PE pointer. `origin` is the address of the cursor's offset 0. */
export function readPointer(cursor: Cursor, encoding: number, size: number, origin: bigint) {
  const base = (encoding & BASE_BITS) === PC_RELATIVE ? origin + BigInt(cursor.offset) : 0n;
  const format = encoding & FORMAT_BITS & ~SIGNED_BIT;
  const isSigned = (encoding & SIGNED_BIT) !== 0;
  let value: bigint;
  if (format === LEB_FORMAT) {
    value = isSigned ? cursor.slebBig() : cursor.ulebBig();
  } else {
    const width = format === ABSOLUTE ? size : WIDTHS[format];
    if (!width) throw new CorruptData(`pointer encoding ${encoding} is unknown`);
    value = isSigned ? cursor.signed(width) : cursor.unsigned(width);
  }
  return BigInt.asUintN(size * 8, base + value);
}

export class CfiEntries {
  private readonly cies = new Map<number, Cie>();

  constructor(readonly section: CfiSection) {}

  /** The entry at an offset, if it is an FDE, and the offset of the next entry. */
  read(offset: number): { fde?: Fde; next: number } {
    const { body, cieOffset, next } = this.readHead(offset);
    if (cieOffset === undefined) return { next };
    const cie = this.cieAt(cieOffset);
    const { addressSize, address } = this.section;
    const start = readPointer(body, cie.pointerEncoding, addressSize, address + BigInt(offset));
    const size = readPointer(body, cie.pointerEncoding & FORMAT_BITS, addressSize, 0n);
    if (cie.hasAugmentationData) body.skip(body.uleb());
    return {
      fde: { cie, start, end: start + size, instructions: body.take(body.remaining) },
      next,
    };
  }

  private readHead(offset: number): { body: Cursor; cieOffset?: number; next: number } {
    const { source, littleEndian, isEhFrame } = this.section;
    const head = new Cursor(source.read(offset, 12), littleEndian);
    const shortLength = head.u32();
    const length = shortLength === DWARF64 ? head.number(8) : shortLength;
    const size = head.offset + length;
    if (length === 0) return { body: head, next: offset + size };
    if (size > MAX_ENTRY_SIZE) throw new CorruptData('a call frame entry is impossibly long');

    const body = new Cursor(source.read(offset, size), littleEndian, head.offset);
    const idSize = shortLength === DWARF64 && !isEhFrame ? 8 : 4;
    const id = body.number(idSize);
    const isCie = isEhFrame ? id === 0 : id >= 2 ** (8 * idSize) - 1;
    const cieOffset = isEhFrame ? offset + head.offset - id : id;
    return { body, cieOffset: isCie ? undefined : cieOffset, next: offset + size };
  }

  private cieAt(offset: number): Cie {
    let cie = this.cies.get(offset);
    if (!cie) this.cies.set(offset, (cie = this.readCie(offset)));
    return cie;
  }

  private readCie(offset: number): Cie {
    const { body, cieOffset } = this.readHead(offset);
    if (cieOffset !== undefined) throw new CorruptData('an FDE points at another FDE');
    const version = body.u8();
    const augmentation = body.cString();
    // Version 4 adds the sizes of an address and of a segment selector.
    if (version >= 4) body.skip(2);
    const codeAlignment = body.uleb();
    const dataAlignment = body.sleb();
    const returnAddressRegister = version === 1 ? body.u8() : body.uleb();

    const hasAugmentationData = augmentation.startsWith('z');
    let pointerEncoding = ABSOLUTE;
    if (hasAugmentationData) {
      const data = body.sub(body.uleb());
      for (const letter of augmentation) {
        if (letter === 'R') pointerEncoding = data.u8();
        else if (letter === 'L') data.skip(1);
        else if (letter === 'P') readPointer(data, data.u8(), this.section.addressSize, 0n);
      }
    }
    return {
      codeAlignment,
      dataAlignment,
      returnAddressRegister,
      pointerEncoding,
      hasAugmentationData,
      isSignalFrame: augmentation.includes('S'),
      instructions: body.take(body.remaining),
    };
  }
}
