import type { Die } from '../dwarf/die';
import { remembered } from '../dwarf/remembered';
import {
  type CallSite,
  callSiteAt,
  destinationOf,
  entryAddressOf,
  functionAt,
  tailCallsFrom,
} from './call-graph';
import type { Program } from './program';

/** The number of paths can be exponential in the number of tail calls. */
const MOST_SITES_VISITED = 2000;

/** Every chain of tail calls from a call to a function, or undefined if some cannot be followed. */
function chainsTo(program: Program, first: CallSite, goal: bigint): bigint[][] | undefined {
  const chains: bigint[][] = [];
  let visitsLeft = MOST_SITES_VISITED;
  const follow = (site: CallSite, chain: bigint[]): boolean => {
    const destination = destinationOf(program, site);
    if (destination === undefined || visitsLeft-- <= 0) return false;
    if (destination === goal) {
      chains.push(chain);
      return true;
    }
    const onward = tailCallsFrom(program, destination);
    return (
      onward?.every(
        (next) =>
          chain.includes(next.returnAddress) || follow(next, [...chain, next.returnAddress]),
      ) ?? false
    );
  };
  return follow(first, []) ? chains : undefined;
}

/** The calls that all chains share at their start and at their end. */
function certainCalls([first = [], ...others]: bigint[][]): bigint[] {
  const startLength = first.findIndex((call, at) => others.some((chain) => chain[at] !== call));
  if (startLength < 0) return first;
  let endStart = first.length;
  const isSharedAtEnd = (at: number) =>
    others.every((chain) => chain.at(at - first.length) === first[at]);
  while (endStart > startLength && isSharedAtEnd(endStart - 1)) endStart--;
  return [...first.slice(0, startLength), ...first.slice(endStart)];
}

function findTailCalls(program: Program, callee: bigint, returnAddress: bigint): bigint[] {
  const site = callSiteAt(program, returnAddress);
  if (!site) return [];
  const described = functionAt(program, callee);
  const goal = described ? entryAddressOf(described) : program.symbolAt(callee)?.address;
  if (goal === undefined || destinationOf(program, site, described) === goal) return [];
  const chains = chainsTo(program, site, goal);
  return chains ? [...certainCalls(chains)].reverse() : [];
}

const knownIn = remembered<Program, [], Map<bigint, readonly bigint[]>>(() => new Map());

/**
 * The frames that tail calls removed between a function and the caller on the stack, as far as
 * call sites prove them: the address after each jump, innermost first.
 * @param callee Any address in the inner function.
 */
export function tailCallsBetween(
  program: Program,
  callee: bigint,
  returnAddress: bigint,
): readonly bigint[] {
  const byEnds = knownIn(program);
  const key = (callee << 64n) | returnAddress;
  let calls = byEnds.get(key);
  if (!calls) byEnds.set(key, (calls = findTailCalls(program, callee, returnAddress)));
  return calls;
}

/** If so, the call on the stack may not be the one that gave the function its arguments. */
export const mayTailCallItself = remembered((_function: Die, entry: bigint, program: Program) => {
  const reached = new Set([entry]);
  for (const address of reached) {
    const sites = reached.size > MOST_SITES_VISITED ? undefined : tailCallsFrom(program, address);
    if (!sites) return true;
    for (const site of sites) {
      const destination = destinationOf(program, site);
      if (destination === undefined || destination === entry) return true;
      reached.add(destination);
    }
  }
  return false;
});
