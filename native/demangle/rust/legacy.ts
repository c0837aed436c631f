// Rust's first scheme: a C++ nested name whose last part is a hash, with `$…$` for punctuation.
import { Cursor, isDigit } from '../cursor';

const shape = /^(_ZN\d[\w$.]*17h([0-9a-f]{16}))E(?:\.[\w$.]*)?$/;
const hashLength = '17h'.length + 16;

const escapes = new Map(
  Object.entries({ SP: '@', BP: '*', RF: '&', LT: '<', GT: '>', LP: '(', RP: ')', C: ',' }),
);

function unescape(part: string): string {
  // An identifier cannot begin with an escape, so the compiler puts an underscore first.
  const text = part.startsWith('_$') ? part.slice(1) : part;
  return text.replace(/\.\.|\$(\w{1,7})\$/g, (whole, code?: string) => {
    if (code === undefined) return '::';
    const codePoint = /^u[0-9a-f]+$/.test(code) ? parseInt(code.slice(1), 16) : 0;
    const isPrintable = codePoint >= 0x20 && codePoint <= 0x10ffff;
    return isPrintable ? String.fromCodePoint(codePoint) : (escapes.get(code) ?? whole);
  });
}

/** Undefined if the symbol is not one of these. */
export function demangleRustLegacy(symbol: string, isBrief: boolean): string | undefined {
  // A stray character would make the pattern backtrack through every hash-like part.
  if (!symbol.includes('17h') || /[^\w$.]/.test(symbol)) return undefined;
  const [, path, hash] = shape.exec(symbol) ?? [];
  if (path === undefined) return undefined;
  const cursor = new Cursor(path.slice('_ZN'.length, -hashLength));
  const parts: string[] = [];
  while (!cursor.atEnd) {
    const length = Number(cursor.takeWhile(isDigit));
    if (length === 0 || cursor.position + length > cursor.text.length) return undefined;
    parts.push(unescape(cursor.take(length)));
  }
  return parts.join('::') + (isBrief ? '' : `::h${hash}`);
}
