import { UserError } from '../../../app/errors';
import { encodeFloat } from '../../dwarf/float-formats';
import { BOOL } from '../builtin-types';
import { Datum, type Target } from '../datum';
import { VOID } from '../types';
import type { Scanner } from './scanner';

const NUMBER = /0[xX]\w*|\.?\d(?:[eE][+-]|[\w.])*/y;
const CHARACTER = /'(?:\\(?:[0-7]{1,3}|x[\da-fA-F]{1,2}|.)|[ -&(-[\]-~])'/y;
const INTEGER_PARTS = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/;
const FLOAT_PARTS = /^((?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[+-]?\d+)?)([fl]?)$/;
const WORDS = new Set(['true', 'false', 'nullptr', 'NULL']);
const ESCAPE_LETTERS = 'abtnvfr';

/** Takes the first type that holds the value, from the list that C gives for such a literal. */
function integerLiteral(target: Target, digits: string, suffix: string): Datum {
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  const isDecimal = !digits.startsWith('0');
  const lengths = [['int'], ['long'], ['long', 'long']].slice(suffix.replace('u', '').length);
  const signs = suffix.includes('u')
    ? ['unsigned']
    : isDecimal
      ? ['signed']
      : ['signed', 'unsigned'];
  const candidates = lengths.flatMap((length) => signs.map((sign) => [sign, ...length]));
  for (const words of [...candidates, ['unsigned', 'long', 'long']]) {
    const datum = Datum.ofBits(target, target.builtins.named(words) ?? VOID, value);
    if (datum.integer() === value) return datum;
  }
  throw new UserError(`${digits} does not fit in 64 bits. Use a smaller number.`);
}

function numberLiteral(target: Target, token: string): Datum {
  const [, digits, suffix = ''] = INTEGER_PARTS.exec(token.toLowerCase()) ?? [];
  if (digits) return integerLiteral(target, digits, suffix);
  const [, decimal, width] = FLOAT_PARTS.exec(token.toLowerCase()) ?? [];
  const type = target.builtins.named(
    width === 'f' ? ['float'] : width ? ['long', 'double'] : ['double'],
  );
  if (!decimal || type?.kind !== 'float')
    throw new UserError(`${token} is not a number. Check its digits.`);
  return Datum.ofBits(target, type, encodeFloat(Number(decimal), type.format));
}

function codeOfCharacter(text: string): number {
  if (!text.startsWith('\\')) return text.charCodeAt(0);
  const escape = text.slice(1);
  if (/^[0-7]/.test(escape)) return parseInt(escape, 8);
  if (/^x./.test(escape)) return parseInt(escape.slice(1), 16);
  return ESCAPE_LETTERS.includes(escape)
    ? 7 + ESCAPE_LETTERS.indexOf(escape)
    : escape.charCodeAt(0);
}

export function parseLiteral(scanner: Scanner, target: Target): Datum | undefined {
  const number = scanner.match(NUMBER);
  if (number) return numberLiteral(target, number);
  const character = scanner.match(CHARACTER)?.slice(1, -1);
  if (character)
    return Datum.ofBits(target, target.builtins.char, BigInt(codeOfCharacter(character)));
  const word = scanner.keyword(WORDS);
  if (word === 'true' || word === 'false')
    return Datum.ofBits(target, BOOL, word === 'true' ? 1n : 0n);
  return word ? Datum.ofBits(target, target.builtins.pointerTo(VOID), 0n) : undefined;
}
