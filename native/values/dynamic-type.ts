import { demangle } from '../demangle/demangle';
import { Unavailable } from '../dwarf/location';
import { Datum } from './datum';
import { pathToBase, pathToMember } from './members';
import { attempt } from './storage';

const VTABLE = 'vtable for ';

/** A symbol has `Box<2u>` for `Box<2>`, and may have a version. */
const asInDebugInformation = (name: string) => name.replace(/(?<=\b\d+)[ul]+\b|@.*/g, '');

function findWhole(object: Datum): Datum | undefined {
  const { target, bareType, storage } = object;
  if (bareType.kind !== 'record' || bareType.language !== 'c++') return undefined;
  if (storage.address === undefined) return undefined;
  if (!pathToMember(bareType, ({ name }) => !!name?.startsWith('_vptr'))) return undefined;

  const word = target.builtins.integer(target.program.architecture.addressSize, true);
  const vtable = object.part(word, 0).bits();
  // The table is pointed at past its header, and may have nothing after that.
  const symbol = demangle(target.program.symbolAt(vtable - 1n)?.name ?? '');
  const name = asInDebugInformation(symbol.slice(VTABLE.length));
  if (!symbol.startsWith(VTABLE) || name === bareType.name) return undefined;
  const type =
    target.classNamed?.(name, vtable) ?? target.classNamed?.(symbol.slice(VTABLE.length), vtable);
  if (!type || !pathToBase(type, bareType)?.length) return undefined;
  const offsetToTop = Datum.inMemory(target, word, vtable - BigInt(2 * word.size)).integer();
  return Datum.inMemory(target, type, storage.address + offsetToTop);
}

/** The whole object that this one is a base of, by its vtable. Otherwise, the object itself. */
export function mostDerived(object: Datum): Datum {
  const whole = attempt(() => findWhole(object));
  return whole instanceof Unavailable ? object : (whole ?? object);
}

/** What a reference stands for, as its own class. Any other value is what it is declared to be. */
export const actual = (datum: Datum) =>
  datum.bareType.kind === 'reference' ? mostDerived(datum.pointee()) : datum;
