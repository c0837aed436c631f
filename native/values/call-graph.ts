import { rangesOf } from '../dwarf/address-lists';
import { calleeOf, returnAddressOf, tailCallsIn } from '../dwarf/call-sites';
import { At } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { type FileAddress, fromFileAddress, toFileAddress } from '../dwarf/reader';
import { remembered } from '../dwarf/remembered';
import type { Program, ProgramModule } from './program';

/** A debugging entry, with the module that gives its addresses their bias. */
export interface ModuleEntry {
  die: Die;
  module: ProgramModule;
}

export interface CallSite extends ModuleEntry {
  returnAddress: bigint;
}

export const runTimeAddress = (module: ProgramModule, address: FileAddress) =>
  BigInt.asUintN(64, fromFileAddress(address) + module.loadBias);

export const fileAddressIn = (module: ProgramModule, address: bigint) =>
  toFileAddress(address - module.loadBias);

export function functionAt(program: Program, address: bigint): ModuleEntry | undefined {
  const module = program.moduleAt(address);
  const die = module?.debugInfo?.functionAt(fileAddressIn(module, address));
  return module && die && { die, module };
}

/** A function that is split into hot and cold parts lists the one with its entry first. */
export function entryAddressOf({ die, module }: ModuleEntry): bigint | undefined {
  const range = rangesOf(die)[0];
  if (!range || die.unit.sections.isDiscarded(range.start, range.end)) return undefined;
  return runTimeAddress(module, range.start);
}

export function callSiteAt(program: Program, returnAddress: bigint): CallSite | undefined {
  const module = program.moduleAt(returnAddress - 1n);
  const die = module?.debugInfo?.callSiteAt(fileAddressIn(module, returnAddress));
  return module && die && { die, module, returnAddress };
}

const symbolNameOf = (die: Die) => die.linkageName ?? die.name;

const addressOfDeclared = remembered((declaration: Die, program: Program, from: ProgramModule) => {
  const symbol = symbolNameOf(declaration);
  return symbol === undefined ? undefined : program.addressCalled(symbol, from);
});

/** Where a direct call goes. */
export function destinationOf(
  program: Program,
  { die, module }: CallSite,
  likely?: ModuleEntry,
): bigint | undefined {
  const callee = calleeOf(die);
  if (!callee) return undefined;
  if (!callee.flag(At.declaration)) return entryAddressOf({ die: callee, module });
  // Most calls went where they seem to, and that saves a search of every symbol table.
  if (likely?.die.holderOf(At.external) && symbolNameOf(likely.die) === symbolNameOf(callee)) {
    return entryAddressOf(likely);
  }
  return addressOfDeclared(callee, program, module);
}

/** The tail calls of the function that starts at the address. Undefined if none is known to. */
export function tailCallsFrom(program: Program, entry: bigint): CallSite[] | undefined {
  const caller = functionAt(program, entry);
  if (!caller || entryAddressOf(caller) !== entry) return undefined;
  const { module } = caller;
  return tailCallsIn(caller.die).flatMap((die) => {
    const address = returnAddressOf(die);
    return address === undefined
      ? []
      : { die, module, returnAddress: runTimeAddress(module, address) };
  });
}
