import { unlessCorrupt } from '../binary/cursor';
import { At, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { OPTIMIZED_OUT } from '../dwarf/location';
import { Op } from '../dwarf/operations';
import { Reader } from '../dwarf/reader';
import { Datum } from './datum';
import type { ModuleReader } from './module-reader';
import { BitFieldStorage, MemoryStorage, type Storage, storageOrMissing } from './storage';
import {
  isSigned,
  type Member,
  type RecordLayout,
  sizeOf,
  type Type,
  type Variants,
} from './types';

const WIDEST_BIT_FIELD = 512;

const plausibleSize = (size = 0) => (Number.isSafeInteger(size) && size > 0 ? size : 0);

/** Undefined where only an expression over the object can tell, as for a virtual base. */
function fixedOffsetOf(die: Die): number | undefined {
  const code = die.block(At.dataMemberLocation);
  if (!code) return plausibleSize(die.number(At.dataMemberLocation));
  // DWARF 2 has only expressions, and this one must work for an object in registers too.
  const reader = new Reader(code);
  const offset = unlessCorrupt(() => (reader.u8() === Op.plusUconst ? reader.uleb() : undefined));
  return offset !== undefined && reader.atEnd ? plausibleSize(offset) : undefined;
}

function bitOffsetOf(die: Die, type: Type, bitSize: number, littleEndian: boolean): number {
  const direct = die.number(At.dataBitOffset);
  if (direct !== undefined) return plausibleSize(direct);
  // The older attribute counts from the top bit of a storage unit, and is negative if packed.
  const unitStart = 8 * (fixedOffsetOf(die) ?? 0);
  const stored = die.constant(At.bitOffset);
  if (stored === undefined) return unitStart;
  const fromTop = Number(BigInt.asIntN(32, stored));
  const unitBits = 8 * (die.number(At.byteSize) ?? sizeOf(type));
  return plausibleSize(unitStart + (littleEndian ? unitBits - fromTop - bitSize : fromTop));
}

function readMember(die: Die, module: ModuleReader): Member {
  const type = module.types.typeOf(die);
  const isBase = die.tag === Tag.inheritance;
  const name = isBase ? undefined : die.name;
  if (die.tag === Tag.variable || die.flag(At.declaration)) {
    const of = () => module.declaredVariable(die);
    return { role: 'static', name: name ?? '?', type, isVirtual: false, offset: undefined, of };
  }

  const offset = fixedOffsetOf(die);
  const bitSize = Math.min(plausibleSize(die.number(At.bitSize)), WIDEST_BIT_FIELD);
  const { littleEndian } = die.unit;
  const bits =
    bitSize > 0 ? { bitOffset: bitOffsetOf(die, type, bitSize, littleEndian), bitSize } : undefined;
  const storageIn = ({ storage, size }: Datum): Storage => {
    if (bits)
      return new BitFieldStorage(storage, { ...bits, signed: isSigned(type), littleEndian });
    if (offset !== undefined) return storage.at(offset);
    if (storage.address === undefined) throw storage.absence(size) ?? OPTIMIZED_OUT;
    const address = module.compute(die, At.dataMemberLocation, storage.address);
    return new MemoryStorage(module.target.memory, address);
  };
  return {
    role: isBase ? 'base' : 'field',
    name,
    type,
    isVirtual: die.flag(At.virtuality),
    offset,
    bits,
    of: (owner) =>
      new Datum(
        owner.target,
        type,
        storageOrMissing(() => storageIn(owner)),
      ),
  };
}

function readVariants(part: Die, module: ModuleReader): Variants {
  const discriminant = part.reference(At.discriminant);
  return {
    discriminant: discriminant && readMember(discriminant, module),
    alternatives: part.children(Tag.variant).flatMap((variant) =>
      variant.children(Tag.member).map((member) => ({
        when: variant.constant(At.discriminantValue),
        member: readMember(member, module),
      })),
    ),
  };
}

export function readLayout(record: Die, module: ModuleReader): RecordLayout {
  const children = record.children();
  const withTag = (...tags: number[]) => children.filter(({ tag }) => tags.includes(tag));
  const [variantPart] = withTag(Tag.variantPart);
  // This one is empty, and its name would bury the two values of every std::pair.
  const bases = withTag(Tag.inheritance).filter(
    ({ type }) => !type?.name?.startsWith('__pair_base<'),
  );
  return {
    size: plausibleSize(record.number(At.byteSize)),
    alignment: plausibleSize(record.number(At.alignment)) || undefined,
    members: [...bases, ...withTag(Tag.member, Tag.variable)].map((die) => readMember(die, module)),
    variants: variantPart && readVariants(variantPart, module),
    nestedType: (name) => {
      const alias = withTag(Tag.typedef).find((die) => die.name === name);
      return alias && module.types.typeOf(alias);
    },
    templateArgument: (index) => {
      const parameter = withTag(Tag.templateTypeParameter)[index];
      return parameter && module.types.typeOf(parameter);
    },
  };
}
