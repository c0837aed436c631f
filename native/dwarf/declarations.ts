import { At, Tag } from './constants';
import type { Die } from './die';
import { Op } from './operations';
import { remembered } from './remembered';

const DEEPEST_BLOCK = 64;

/** A block without code, and a pack of parameters, add their entries to the scope around them. */
const isTransparent = (die: Die) =>
  die.tag === Tag.gnuFormalParameterPack ||
  (die.tag === Tag.lexicalBlock && !die.has(At.lowPc) && !die.has(At.ranges));

const abstractOf = (die: Die) => die.reference(At.abstractOrigin);

/** Finds the abstract block of a concrete one, which compilers link only through its children. */
const abstractBlockOf = (die: Die) =>
  abstractOf(die) ??
  (die.tag === Tag.lexicalBlock
    ? die.children(Tag.variable).map(abstractOf)[0]?.parent
    : undefined);

function collect(scope: Die, found: Set<Die>, visited: Set<Die>, depth: number): void {
  if (depth > DEEPEST_BLOCK || visited.has(scope)) return;
  visited.add(scope);
  for (const child of scope.children()) {
    if (isTransparent(child)) collect(child, found, visited, depth + 1);
    else found.add(child);
  }
  // What the optimiser removed, and static variables, are only in the abstract instance.
  const abstract = abstractOf(scope);
  if (!abstract) return;
  const inherited = new Set<Die>();
  for (const child of found) {
    const origin = child.tag === Tag.lexicalBlock ? abstractBlockOf(child) : undefined;
    if (origin && origin !== abstract) visited.add(origin);
  }
  collect(abstract, inherited, visited, depth + 1);
  for (const child of inherited) found.add(child);
}

/** What a function, inlined call or block declares, in the order of the source. */
export const declarationsOf = remembered((scope: Die): readonly Die[] => {
  const found = new Set<Die>();
  collect(scope, found, new Set(), 0);
  const overridden = new Set([...found].flatMap((die) => die.lineage().slice(1)));
  const declared = [...found].filter((die) => !overridden.has(die));
  // gcc lists the parameters of an inlined call backwards.
  const order = new Map(declared.map((die) => [die, (die.lineage().at(-1) ?? die).offset]));
  return declared.sort((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0));
});

/** True of a global or static variable, whose location needs no frame. */
export function hasFixedAddress(variable: Die): boolean {
  const firstOperation = variable.holderOf(At.location)?.block(At.location)?.[0];
  return firstOperation === Op.addr || firstOperation === Op.addrx;
}
