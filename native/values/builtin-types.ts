import { floatFormatOf } from '../dwarf/float-formats';
import { isX86, type ValueArchitecture } from './program';
import { type FloatType, type IntegerType, type PointerType, type Type, VOID } from './types';

const LONG_DOUBLE_SIZES = { 'x86-64': 16, i386: 12, aarch64: 16, arm: 8 } as const;

export const integerType = (
  name: string,
  size: number,
  signed: boolean,
  style: IntegerType['style'] = 'number',
): IntegerType => ({ kind: 'integer', name, size, signed, style });

export const INT = integerType('int', 4, true);
export const BOOL = integerType('bool', 1, false, 'boolean');

export const TYPE_KEYWORDS = new Set([
  ...['void', 'bool', '_Bool', 'char', 'short', 'int', 'long', '__int128'],
  ...['signed', 'unsigned', 'float', 'double'],
]);

/** C's own types on one processor. They exist whether or not the program mentions them. */
export class BuiltinTypes {
  constructor(private readonly architecture: ValueArchitecture) {}

  /** The plain integer type of a size. */
  integer(size: number, signed: boolean): IntegerType {
    const wide = size === this.architecture.addressSize ? 'long' : 'long long';
    const name = size === 2 ? 'short' : size === 4 ? 'int' : size === 8 ? wide : `__int${8 * size}`;
    return integerType(signed ? name : `unsigned ${name}`, size, signed);
  }

  float(name: string, size: number): FloatType | undefined {
    const format = floatFormatOf(size, name, isX86(this.architecture));
    return format && { kind: 'float', name, size, format };
  }

  get char(): IntegerType {
    return integerType('char', 1, isX86(this.architecture), 'character');
  }

  pointerTo(target: Type): PointerType {
    return { kind: 'pointer', size: this.architecture.addressSize, target };
  }

  /** The type that keywords such as `unsigned long` name, in any order. */
  named(words: string[]): Type | undefined {
    const signs: string[] = words.filter((word) => word === 'signed' || word === 'unsigned');
    const signed = signs[0] !== 'unsigned';
    const rest = words
      .filter((word) => !signs.includes(word))
      .sort()
      .join(' ');
    if (signs.length > 1) return undefined;
    switch (rest) {
      case 'char':
        return signs[0] ? integerType(`${signs[0]} char`, 1, signed, 'character') : this.char;
      case 'short':
      case 'int short':
        return this.integer(2, signed);
      case '':
      case 'int':
        return this.integer(4, signed);
      case 'long':
      case 'int long':
        return integerType(
          signed ? 'long' : 'unsigned long',
          this.architecture.addressSize,
          signed,
        );
      case 'long long':
      case 'int long long':
        return integerType(signed ? 'long long' : 'unsigned long long', 8, signed);
      case '__int128':
        return this.integer(16, signed);
      default:
        return signs.length === 0 ? this.signless(rest) : undefined;
    }
  }

  private signless(words: string): Type | undefined {
    if (words === 'void') return VOID;
    if (words === 'bool' || words === '_Bool') return BOOL;
    if (words === 'float') return this.float('float', 4);
    if (words === 'double') return this.float('double', 8);
    if (words !== 'double long') return undefined;
    return this.float('long double', LONG_DOUBLE_SIZES[this.architecture.name]);
  }
}
