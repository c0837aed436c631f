import { Malformed, maximumLength } from './cursor';
import { demangleItanium } from './itanium/symbol';
import { demangleRustLegacy } from './rust/legacy';
import { demangleRustV0 } from './rust/v0';

function tryToDemangle(symbol: string, isBrief: boolean): string | undefined {
  if (symbol.length > maximumLength) return undefined;
  try {
    if (symbol.startsWith('_R')) return demangleRustV0(symbol, isBrief);
    if (!symbol.startsWith('_Z')) return undefined;
    // Rust's legacy names are valid C++ ones too, so they go first.
    return demangleRustLegacy(symbol, isBrief) ?? demangleItanium(symbol, isBrief);
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

/** Parts a symbol from what tools append to it: a version, as in `@@GLIBCXX_3.4`, or `@plt`. */
function splitTag(name: string): [symbol: string, tag: string] {
  const at = name.indexOf('@');
  return at < 0 ? [name, ''] : [name.slice(0, at), name.slice(at)];
}

/** A C++ or Rust symbol as c++filt prints it. Any other name comes back unchanged. */
export function demangle(name: string): string {
  const [symbol, tag] = splitTag(name);
  const demangled = tryToDemangle(symbol, false);
  return demangled ? demangled + tag : name;
}

/** As `demangle`, without Rust's hashes, which tell a reader nothing. */
export function readableName(name: string): string {
  return demangle(name).replace(/::h[\da-f]{16}$|\[[\da-f]{12,16}\]/g, '');
}

/**
 * The qualified name as a backtrace shows it: no return type, parameters, clone suffix, symbol
 * version or Rust hash. Any other name comes back unchanged.
 */
export function demangledName(name: string): string {
  const [symbol, tag] = splitTag(name);
  const demangled = tryToDemangle(symbol, true);
  return demangled ? demangled + (tag === '@plt' ? tag : '') : name;
}
