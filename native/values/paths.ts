import { hex } from '../binary/hex';
import type { Datum } from './datum';
import { pathToMember } from './members';
import { nameOfType } from './type-names';
import { bareTypeOf, type Member, type Type } from './types';

/** An expression that gives a value again, as a person would write it. */
export interface Path {
  text: string;
  /** Whether `.x` or `[0]` can follow it without parentheses. */
  takesSuffix: boolean;
  /** Set where the text is `*p`, so that a member reads `p->x`. */
  pointer?: Path;
  /** Set where that `p` is a smart pointer, which cannot be cast. */
  isSmart?: boolean;
  /** Set for an anonymous member, whose text is its owner's. */
  isAnonymous?: boolean;
  /** Set for a base, and for a cast to a derived class: what holds it, whose members need no cast. */
  holder?: Holder;
}

interface Holder {
  path: Path;
  type: Type;
  /** The bases and anonymous members that lead here from it. Absent for a cast. */
  through?: Member[];
}

const operand = ({ text, takesSuffix }: Path) => (takesSuffix ? text : `(${text})`);

export const suffixed = (path: Path, suffix: string): Path => ({
  text: operand(path) + suffix,
  takesSuffix: true,
});

/** Quotes let the expression hold any name, such as that of a template's instance. */
export const quotedIfNeeded = (name: string) => (/^[\w:$]+$/.test(name) ? name : `'${name}'`);

/** The parser reads template arguments, but not all that a compiler can put in a name. */
function writtenType(type: Type): string {
  const name = nameOfType(type);
  const bare = bareTypeOf(type);
  const isOdd = bare.kind === 'record' && (bare.language === 'rust' || /[({]/.test(name));
  return isOdd ? `'${bare.name}'` : name;
}

export const dereferenced = (pointer: Path): Path => ({
  text: `*${pointer.text.startsWith('(') ? pointer.text : operand(pointer)}`,
  takesSuffix: false,
  pointer,
});

/** For what no operator leads to, such as an element of a map. */
export function pathByAddress({ type, storage, target }: Datum): Path | undefined {
  const bare = bareTypeOf(type);
  if (storage.address === undefined || bare.kind === 'void') return undefined;
  const pointer =
    bare.kind === 'record' ? `${writtenType(bare)} *` : nameOfType(target.builtins.pointerTo(bare));
  return dereferenced({ text: `(${pointer}) ${hex(storage.address)}`, takesSuffix: false });
}

function castTo(type: Type, path: Path, sign = ' &'): Path {
  const name = writtenType(bareTypeOf(type));
  const subject = path.text.startsWith('*') ? path.text : operand(path);
  return { text: `(${name}${sign}) ${subject}`, takesSuffix: false };
}

/** The path to the whole of an object that `path` gives as one of its bases. */
export function pathToWhole(path: Path, declared: Type, whole: Type): Path {
  const { pointer, isSmart } = path;
  const own =
    pointer && !isSmart ? dereferenced(castTo(whole, pointer, ' *')) : castTo(whole, path);
  return { ...own, holder: { path, type: declared } };
}

/** The path to a base, or to an anonymous member, which has no expression but its owner's. */
export function pathToPart(path: Path, owner: Type, member: Member): Path {
  const { holder } = path;
  // gdb may take a core over, and its cast to a reference is right only for a first base.
  const sign = member.offset === 0 ? ' &' : '';
  const own =
    member.role === 'base' ? castTo(member.type, path, sign) : { ...path, isAnonymous: true };
  if (holder?.through)
    return { ...own, holder: { ...holder, through: [...holder.through, member] } };
  return { ...own, holder: { path, type: owner, through: [member] } };
}

/** All ways to a virtual base lead to the same object. */
function leadsAlike(...ways: [Member[], Member[]]): boolean {
  const [one = [], other = []] = ways.map((way) =>
    way
      .slice(
        Math.max(
          0,
          way.findLastIndex(({ isVirtual }) => isVirtual),
        ),
      )
      .map((member) => (member.isVirtual ? nameOfType(member.type) : member)),
  );
  return one.length === other.length && one.every((step, at) => step === other[at]);
}

/** The outermost object in which the name means this member. */
function ownerOf(path: Path, chain: Member[]): Path {
  const { holder } = path;
  if (!holder) return path;
  const wanted = [...(holder.through ?? []), ...chain];
  const found = pathToMember(holder.type, ({ name }) => name === chain.at(-1)!.name);
  // After a cast, the declared class is a base of the whole, so its way is the end of this one.
  const isSame = found && leadsAlike(found, holder.through ? wanted : wanted.slice(-found.length));
  return isSame ? ownerOf(holder.path, found) : path;
}

const selecting = (owner: Path, name: string) =>
  suffixed(owner.pointer ?? owner, (owner.pointer ? '->' : '.') + name);

export function pathToField(path: Path, member: Member, name: string): Path {
  const owner = ownerOf(path, [member]);
  const [base, ...deeper] = owner.holder?.through ?? [];
  const scope = base?.role === 'base' && deeper.length === 0 && nameOfType(bareTypeOf(base.type));
  // A member that a derived class hides is named after its own class.
  return owner.holder && scope && /^[\w:]+$/.test(scope + name)
    ? selecting(owner.holder.path, `${scope}::${name}`)
    : selecting(owner, quotedIfNeeded(name));
}
