import type { VariableLocations } from '../../app/model/symbols';
import { hex } from '../binary/hex';
import { locationListOf, rangesOf } from '../dwarf/address-lists';
import { At } from '../dwarf/constants';
import { type DebugInfo, isFunctionScope } from '../dwarf/debug-info';
import { declarationsOf } from '../dwarf/declarations';
import type { Die } from '../dwarf/die';
import { functionNameOf } from '../dwarf/names';
import type { AddressRange } from '../dwarf/range-index';
import { normalisedSource } from '../modules/source-paths';
import { isVariable } from '../values/frame-names';
import { NOWHERE, type Naming, type Whereabouts, describeLocation } from './location-text';
import type { ModuleSymbols } from './module-symbols';

const MOST_RANGES = 2000;

export interface VariableQuestion {
  name: string;
  /** Inside the current instruction: for a caller, its return address minus 1. */
  address: bigint;
  /** How many inlined calls deep the frame is within the function that really runs. */
  inlining: number;
  /** How many variables of the name, in inner blocks, hide this one. */
  hiddenBy: number;
}

type Span = AddressRange & Whereabouts;

function findVariable(debugInfo: DebugInfo, address: number, question: VariableQuestion) {
  const scopes = debugInfo.scopesAt(address).reverse();
  const starts = scopes.flatMap((scope, at) => (isFunctionScope(scope) ? at : []));
  const own = scopes.slice(
    starts[question.inlining] ?? scopes.length,
    starts[question.inlining + 1],
  );
  const candidates = [...own].reverse().flatMap((scope) =>
    declarationsOf(scope)
      .filter((die) => isVariable(die) && die.name === question.name)
      .map((die) => ({ die, scope, host: own[0]! })),
  );
  return candidates[question.hiddenBy];
}

function spansOf(variable: Die, naming: Naming): Span[] {
  const everywhere = { start: -Infinity, end: Infinity };
  const constant = variable.holderOf(At.constValue);
  if (constant) {
    const value = constant.constant(At.constValue);
    const where = value === undefined ? 'a constant' : `the constant ${value}`;
    return [{ ...everywhere, where, available: 'yes' }];
  }
  const located = variable.holderOf(At.location);
  if (!located) return [];
  const single = located.block(At.location);
  const entries = single
    ? [{ ...everywhere, expression: single }]
    : locationListOf(located, At.location);
  return entries
    .slice(0, MOST_RANGES)
    .flatMap(({ start, end, expression }) =>
      expression && start < end
        ? { start, end, ...describeLocation(expression, located.unit, naming) }
        : [],
    );
}

/** Covers a range of code with the spans that lie in it, and with what lies between them. */
function cover({ start, end }: AddressRange, spans: Span[]): Span[] {
  const edges = spans
    .flatMap((span) => [span.start, span.end])
    .filter((edge) => edge > start && edge < end);
  const sorted = [...new Set([start, ...edges, end])].sort((a, b) => a - b);
  const covered: Span[] = [];
  for (const [at, from] of sorted.slice(0, -1).entries()) {
    const { where, available } =
      spans.find((span) => span.start <= from && from < span.end) ?? NOWHERE;
    const last = covered.at(-1);
    if (last?.where === where) last.end = sorted[at + 1]!;
    else covered.push({ start: from, end: sorted[at + 1]!, where, available });
  }
  return covered;
}

/** Undefined if no local variable has the name there. Addresses in and out are those at run time. */
export function locationsOf(
  symbols: ModuleSymbols,
  bias: bigint,
  question: VariableQuestion,
): VariableLocations | undefined {
  const { debugInfo } = symbols.module;
  const here = Number(BigInt.asUintN(64, question.address - bias));
  const found = debugInfo && findVariable(debugInfo, here, question);
  if (!found) return undefined;
  const address = (inFile: number) => hex(BigInt.asUintN(64, BigInt(inFile) + bias));
  const spans = spansOf(found.die, { register: symbols.registerName, address });
  const ranges = rangesOf(found.scope)
    .sort((a, b) => a.start - b.start)
    .flatMap((range) => cover(range, spans))
    .map(({ start, end, ...whereabouts }) => {
      const { file, line } =
        debugInfo.sourceFramesAt(BigInt(start)).at(-1 - question.inlining) ?? {};
      const place = { file: file && normalisedSource(file), line };
      const isCurrent = start <= here && here < end;
      return { ...whereabouts, ...place, start: address(start), end: address(end), isCurrent };
    });
  return { function: functionNameOf(found.host), ranges };
}
