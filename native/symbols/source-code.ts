import { existsSync } from 'node:fs';
import type { SourceLine } from '../../app/model/execution';
import { type DebugInfo, isFunctionScope } from '../dwarf/debug-info';
import type { Die } from '../dwarf/die';
import { lineRowsOf } from '../dwarf/line-table';
import { normalisedSource } from '../modules/source-paths';
import { declaredAt, fileNumbersOf, fileOf } from './declared-at';
import type { ModuleSymbols } from './module-symbols';
import { isUsersSource } from './own-source';

/** What googletest, Boost.Test, Catch2 and doctest call the body of a test. */
const TEST_BODY = /TestBody|test_method|CATCH2_INTERNAL_TEST|DOCTEST_ANON_FUNC/;

/** A function as it was compiled. */
export interface BuiltFunction {
  /** The line of its name. */
  first: number;
  /** Those that have code, in order. */
  lines: number[];
}

/** Each copy of the functions that have a name, less its scope, in a file. */
export function builtFunctions(
  debugInfo: DebugInfo,
  isFile: (path: string) => boolean,
  name: string,
): BuiltFunction[] {
  const linesOf = new Map<Die, Set<number>>();
  for (const unit of debugInfo.sections.units()) {
    if (!fileNumbersOf(unit).some((number) => isFile(fileOf(unit, number) ?? ''))) continue;
    for (const { address, file = '', line } of lineRowsOf(unit)) {
      const die =
        isFile(normalisedSource(file)) && debugInfo.scopesAt(address).find(isFunctionScope);
      if (die && die.name?.replace(/(?<=\w)<.*/, '') === name)
        linesOf.set(die, (linesOf.get(die) ?? new Set<number>()).add(line));
    }
  }
  return [...linesOf].flatMap(([die, lines]) => {
    const first = declaredAt(die).line;
    return first ? { first, lines: [...lines].sort((a, b) => a - b) } : [];
  });
}

/** For a program whose `main` is not the user's: their first test, or else their first function. */
export function firstOwnFunction(
  symbols: ModuleSymbols,
  mapped: (path: string) => string,
): SourceLine | undefined {
  const isOwn = (path: string) => isUsersSource(path) && existsSync(mapped(path));
  const files = [...(symbols.module.debugInfo?.sourceFiles() ?? [])].map(normalisedSource);
  if (!files.some(isOwn)) return undefined;
  const functions = symbols.catalogue('function');
  for (const wanted of [TEST_BODY, /./]) {
    for (let id = 0; id < functions.count; id++) {
      if (!wanted.test(functions.stillMangled?.(id) ?? functions.name(id))) continue;
      const { file, line } = functions.details(id);
      if (file && line && isOwn(file)) return { file: mapped(file), line };
    }
  }
  return undefined;
}
