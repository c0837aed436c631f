import { At, Encoding, type Language, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { conventionalName, isRecordTag, qualifiedNameOf, scopeNamesOf } from '../dwarf/names';
import { readArrayType } from './array-type';
import { integerType } from './builtin-types';
import type { ModuleReader } from './module-reader';
import { readLayout } from './record-layout';
import {
  bareTypeOf,
  type EnumType,
  type FunctionType,
  isSigned,
  type RecordLayout,
  type RecordType,
  sizeOf,
  type Type,
  UNKNOWN_TYPE,
  VOID,
} from './types';

const DEEPEST_TYPE = 200;
const LARGEST_BASE_TYPE = 64;

const QUALIFIERS = new Map<number, string>([
  [Tag.constType, 'const'],
  [Tag.volatileType, 'volatile'],
  [Tag.restrictType, 'restrict'],
  [Tag.atomicType, '_Atomic'],
]);

const KEYWORDS = new Map<number, string>([
  [Tag.structureType, 'struct'],
  [Tag.classType, 'class'],
  [Tag.unionType, 'union'],
  [Tag.enumerationType, 'enum'],
]);

/** Turns one module's type entries into types. The lengths of variable arrays are the frame's. */
export class TypeReader {
  private readonly types = new Map<Die, Type>();
  private depth = 0;

  constructor(private readonly module: ModuleReader) {}

  /** The type of a variable, member or the like. */
  typeOf(die: Die): Type {
    const type = die.type;
    if (type) return this.read(type);
    return die.holderOf(At.type) ? UNKNOWN_TYPE : VOID;
  }

  read(die: Die): Type {
    let type = this.types.get(die);
    if (type) return type;
    if (this.depth >= DEEPEST_TYPE) return UNKNOWN_TYPE;
    // A corrupt type that contains itself meets this, so that no cycle forms.
    this.types.set(die, UNKNOWN_TYPE);
    this.depth++;
    try {
      type = this.build(die);
    } finally {
      this.depth--;
    }
    this.types.set(die, type);
    return type;
  }

  private build(die: Die): Type {
    const { tag } = die;
    const inTypeUnit = die.reference(At.signature);
    if (inTypeUnit) return this.read(inTypeUnit);
    if (isRecordTag(tag)) return this.record(die);
    const qualifier = QUALIFIERS.get(tag);
    if (qualifier) return { kind: 'qualified', qualifier, target: this.typeOf(die) };

    const size = this.module.target.program.architecture.addressSize;
    switch (tag) {
      case Tag.baseType:
        return this.baseType(die);
      case Tag.typedef:
        return { kind: 'alias', name: this.nameOf(die) ?? '?', target: this.typeOf(die) };
      case Tag.pointerType: {
        const name = this.languageOf(die) === 'rust' ? die.name : undefined;
        return { kind: 'pointer', size, target: this.typeOf(die), name };
      }
      case Tag.referenceType:
      case Tag.rvalueReferenceType:
        return {
          kind: 'reference',
          size,
          target: this.typeOf(die),
          isRvalue: tag !== Tag.referenceType,
        };
      case Tag.pointerToMemberType: {
        const target = this.typeOf(die);
        const owner = die.reference(At.containingType);
        return {
          kind: 'member-pointer',
          size: bareTypeOf(target).kind === 'function' ? 2 * size : size,
          owner: owner ? this.read(owner) : UNKNOWN_TYPE,
          target,
        };
      }
      case Tag.arrayType:
        return readArrayType(die, this.module, this.languageOf(die));
      case Tag.stringType:
        return {
          kind: 'array',
          element: this.module.target.builtins.char,
          count: die.number(At.byteSize),
        };
      case Tag.enumerationType:
        return this.enumeration(die);
      case Tag.subroutineType:
      case Tag.subprogram:
        return this.function(die);
      case Tag.subrangeType:
        return this.typeOf(die);
      case Tag.unspecifiedType:
        return die.name?.includes('nullptr')
          ? { kind: 'pointer', size, target: VOID, name: die.name }
          : VOID;
      default:
        return UNKNOWN_TYPE;
    }
  }

  private languageOf(die: Die): Language {
    return die.unit.language ?? this.module.language;
  }

  private nameOf(die: Die): string | undefined {
    const name = qualifiedNameOf(die, this.languageOf(die));
    return name && conventionalName(name);
  }

  private taggedName(die: Die): string {
    const name = this.nameOf(die);
    if (name !== undefined && this.languageOf(die) !== 'c') return name;
    return `${KEYWORDS.get(die.tag)} ${name ?? '{...}'}`;
  }

  private baseType(die: Die): Type {
    const name = conventionalName(die.name ?? '?');
    const size = die.number(At.byteSize) ?? 0;
    const { builtins } = this.module.target;
    const unreadable: Type = { kind: 'void', name };
    if (size < 1 || size > LARGEST_BASE_TYPE) return unreadable;
    const encoding = die.number(At.encoding);
    switch (encoding) {
      case Encoding.boolean:
        return integerType(name, size, false, 'boolean');
      case Encoding.float:
        return builtins.float(name, size) ?? unreadable;
      case Encoding.complexFloat: {
        const part = builtins.float(name.replace('complex ', ''), size / 2);
        return part ? { kind: 'complex', name, size, part } : unreadable;
      }
      case Encoding.signedChar:
      case Encoding.unsignedChar:
      case Encoding.utf:
        return integerType(name, size, encoding === Encoding.signedChar, 'character');
      case Encoding.signed:
      case Encoding.unsigned:
        return integerType(name, size, encoding === Encoding.signed);
      default:
        return unreadable;
    }
  }

  private record(die: Die): RecordType {
    let layout: RecordLayout | undefined;
    let isRead = false;
    return {
      kind: 'record',
      name: this.taggedName(die),
      isUnion: die.tag === Tag.unionType,
      language: this.languageOf(die),
      layout: () => {
        if (isRead) return layout;
        isRead = true;
        if (!die.flag(At.declaration)) return (layout = readLayout(die, this.module));
        const definition = this.module.definitionOfRecord(die);
        return (layout = definition && readLayout(definition.die, definition.reader));
      },
    };
  }

  private enumeration(die: Die): EnumType {
    const entries = die.children(Tag.enumerator);
    const underlying = die.type && this.typeOf(die);
    const stated = die.number(At.byteSize) ?? (underlying ? sizeOf(underlying) : 4);
    const size = Math.min(Math.max(stated, 1), 16);
    const signed = underlying
      ? isSigned(underlying)
      : entries.some((entry) => (entry.constant(At.constValue) ?? 0n) < 0n);
    const [first] = entries;
    const isQualified = first && this.languageOf(die) === 'c++';
    const prefix = isQualified
      ? scopeNamesOf(first)
          .map((scope) => `${scope}::`)
          .join('')
      : '';
    const enumerators = entries.map((entry) => {
      const value = entry.constant(At.constValue) ?? 0n;
      return {
        name: prefix + (entry.name ?? '?'),
        value: signed ? BigInt.asIntN(8 * size, value) : BigInt.asUintN(8 * size, value),
      };
    });
    return { kind: 'enum', name: this.taggedName(die), size, signed, enumerators };
  }

  private function(die: Die): FunctionType {
    const declared = die.reference(At.abstractOrigin) ?? die;
    const children = declared.children();
    return {
      kind: 'function',
      result: this.typeOf(die),
      parameters: children
        .filter(({ tag }) => tag === Tag.formalParameter)
        .map((parameter) => this.typeOf(parameter)),
      isVariadic: children.some(({ tag }) => tag === Tag.unspecifiedParameters),
      isPrototyped: this.languageOf(die) !== 'c' || declared.flag(At.prototyped),
    };
  }
}
