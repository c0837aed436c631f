// Itanium C++ names, printed as GNU c++filt and gdb print them.
import { Budget, fail, Malformed } from '../cursor';
import { parseEncoding } from './parse-encoding';
import { Parser } from './parser';
import { Printer } from './printer';
import { type Node, phrase } from './tree';

/** What the compiler appends to the copies and parts that it makes, such as `.isra.0`. */
const cloneSuffix = /\.[a-z0-9_]+(?:\.\d+)*/gy;

function parseSymbol(parser: Parser): { encoding: Node; clones: string[] } {
  parser.expect('_Z');
  const encoding = parseEncoding(parser);
  const rest = parser.text.slice(parser.position);
  const clones = rest.match(cloneSuffix) ?? [];
  return clones.join('') === rest ? { encoding, clones } : fail();
}

function parseInEitherDialect(symbol: string, usesAliases: boolean) {
  const parserFor = (hasUnterminatedScopes: boolean) =>
    new Parser(symbol, new Budget(), { usesAliases, hasUnterminatedScopes });
  const parser = parserFor(false);
  try {
    return parseSymbol(parser);
  } catch (error) {
    if (!(error instanceof Malformed && parser.sawAmbiguousScope)) throw error;
    return parseSymbol(parserFor(true));
  }
}

function withoutSignature(node: Node): Node {
  if (node.kind === 'special') return phrase(node.label, withoutSignature(node.target));
  return node.kind === 'encoding' ? node.name : node;
}

export function demangleItanium(symbol: string, isBrief: boolean): string {
  const { encoding, clones } = parseInEitherDialect(symbol, isBrief);
  if (isBrief) return new Printer().print(withoutSignature(encoding));
  return new Printer().print(encoding) + clones.map((clone) => ` [clone ${clone}]`).join('');
}
