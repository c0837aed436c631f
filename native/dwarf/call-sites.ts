import type { Abbreviation } from './abbreviations';
import { At, Tag } from './constants';
import type { Die } from './die';
import { soleRegisterOf } from './operations';
import type { FileAddress } from './reader';

// Each fact of a call site has a DWARF 5 spelling and an earlier GNU one.

const isCallSite = ({ tag }: Abbreviation) => tag === Tag.callSite || tag === Tag.gnuCallSite;

const mayBeTailCall = (entry: Abbreviation) =>
  isCallSite(entry) &&
  (entry.attributes.includes(At.callTailCall) || entry.attributes.includes(At.gnuTailCall));

const LISTS_ALL_TAIL_CALLS = [
  ...[At.callAllCalls, At.callAllTailCalls],
  ...[At.gnuAllCallSites, At.gnuAllTailCallSites],
];

export const returnAddressOf = (site: Die): FileAddress | undefined =>
  site.address(At.callReturnPc) ?? site.address(At.lowPc);

/** The function that is called, unless the call is indirect. */
export const calleeOf = (site: Die) =>
  site.reference(At.callOrigin) ?? site.reference(At.abstractOrigin);

/** Computes the destination of an indirect call. */
export const targetExpressionOf = (site: Die) =>
  site.block(At.callTarget) ?? site.block(At.gnuCallSiteTarget);

/** @param scopes Those around the call, innermost first, ending with its function. */
export function callSiteIn(scopes: Die[], returnAddress: FileAddress): Die | undefined {
  // The innermost scope nearly always has it, which saves reading thousands of others.
  for (const scope of new Set([...scopes.slice(0, 1), ...scopes.slice(-1)])) {
    const sites = scope.unit.tree.descendantsOf(scope, isCallSite);
    const found = sites.find((site) => returnAddressOf(site) === returnAddress);
    if (found) return found;
  }
  return undefined;
}

/** Empty unless the compiler promises that the list is complete. */
export function tailCallsIn(caller: Die): Die[] {
  if (!LISTS_ALL_TAIL_CALLS.some((attribute) => caller.flag(attribute))) return [];
  return caller.unit.tree.descendantsOf(caller, mayBeTailCall);
}

/** Computes, in the caller's frame, what was passed in a register or for a removed parameter. */
export function argumentExpressionOf(site: Die, source: number | Die): Uint8Array | undefined {
  const parameter = site.children().find((child) => {
    if (typeof source !== 'number') {
      return (child.reference(At.callParameter) ?? child.reference(At.abstractOrigin)) === source;
    }
    const location = child.block(At.location);
    return location !== undefined && soleRegisterOf(location) === source;
  });
  return parameter?.block(At.callValue) ?? parameter?.block(At.gnuCallSiteValue);
}
