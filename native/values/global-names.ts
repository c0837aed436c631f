import { At, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { entriesNamed } from '../dwarf/name-index';
import {
  ANONYMOUS_NAMESPACE,
  isRecordTag,
  isSameName,
  languageOf,
  scopeNamesOf,
} from '../dwarf/names';
import { remembered } from '../dwarf/remembered';
import type { Unit } from '../dwarf/unit';
import { entryAddressOf, type ModuleEntry } from './call-graph';
import type { Program, ProgramModule } from './program';
import { splitQualifiedName } from './type-names';

export interface NameQuery {
  /** The parts of `a::b::c`. */
  path: string[];
  /** The scopes that the path may be relative to, nearest first. */
  prefixes: string[][];
  accepts: (die: Die) => boolean;
}

function* unitsOf(module: ProgramModule, first?: Unit): Generator<Unit> {
  if (first) yield first;
  if (module.debugInfo) yield* module.debugInfo.sections.units();
}

const modulesFrom = (program: Program, first: ProgramModule | undefined) =>
  first ? [first, ...program.modules.filter((module) => module !== first)] : program.modules;

const scopeText = (names: string[]) =>
  names.filter((name) => name !== ANONYMOUS_NAMESPACE).join('::');

/** The ways to name the scope of an entry. C has none, even for a struct within a struct. */
function spellingsOfScope(die: Die): string[] {
  if (die.unit.language === 'c' && languageOf(die) === 'c') return [''];
  const full = scopeNamesOf(die);
  const spellings = [full, scopeNamesOf(die, true)];
  const enumName = die.tag === Tag.enumerator ? die.parent?.name : undefined;
  if (enumName !== undefined) spellings.push([...full, enumName]);
  return spellings.map(scopeText);
}

/** Whether the entry says where or what the thing is, and does not merely mention it. */
function isDefinition(die: Die, module: ProgramModule): boolean {
  if (die.tag === Tag.subprogram) return entryAddressOf({ die, module }) !== undefined;
  if (die.tag !== Tag.variable && die.tag !== Tag.member) return !die.flag(At.declaration);
  return die.has(At.location) || die.holderOf(At.constValue) !== undefined;
}

interface Match {
  die: Die;
  /** The index of the prefix that it was found under. */
  distance: number;
}

function* matchesIn(units: Iterable<Unit>, query: NameQuery): Generator<Match> {
  const { path, prefixes, accepts } = query;
  const wanted = prefixes.map((prefix) => scopeText([...prefix, ...path.slice(0, -1)]));
  for (const die of entriesNamed(path.at(-1) ?? '', units)) {
    if (!accepts(die)) continue;
    const spellings = spellingsOfScope(die);
    const distance = wanted.findIndex((scope) => spellings.some((own) => isSameName(own, scope)));
    if (distance >= 0) yield { die, distance };
  }
}

const isFileLocal = (die: Die) =>
  (die.tag === Tag.variable || die.tag === Tag.subprogram) && !die.holderOf(At.external);

/** A definition if there is one: an external one before another file's static. */
function bestInModule(module: ProgramModule, query: NameQuery): Die | undefined {
  let best: { die: Die; rank: number } | undefined;
  for (const { die, distance } of matchesIn(unitsOf(module), query)) {
    const rank = 4 * distance + (isDefinition(die, module) ? 0 : 2) + (isFileLocal(die) ? 1 : 0);
    if (rank === 0) return die;
    if (!best || rank < best.rank) best = { die, rank };
  }
  return best?.die;
}

/** Looks in the unit of the code at hand, then in its module, then in the others. */
export function findGlobal(
  program: Program,
  query: NameQuery,
  from: { module: ProgramModule | undefined; units: Unit[] },
): ModuleEntry | undefined {
  const { module: home, units } = from;
  if (home) {
    const nearby = [...matchesIn(units, query)].sort((a, b) => a.distance - b.distance);
    const nearest = nearby.filter(({ distance }) => distance === nearby[0]?.distance);
    const defined = nearest.find(({ die }) => isDefinition(die, home));
    if (defined) return { die: defined.die, module: home };
    // This file's static that was optimised away must not be taken for another file's.
    const own = nearest.find(({ die }) => die.tag === Tag.variable && isFileLocal(die));
    if (own) return { die: own.die, module: home };
  }
  let declared: ModuleEntry | undefined;
  for (const module of modulesFrom(program, home)) {
    const die = bestInModule(module, query);
    if (die && (isDefinition(die, module) || !die.flag(At.declaration))) return { die, module };
    declared ??= die && { die, module };
  }
  return declared;
}

function queryForSame(die: Die, accepts: (other: Die) => boolean): NameQuery {
  const scopes = die.unit.language === 'c' ? [] : scopeNamesOf(die);
  return { path: [...scopes, die.name ?? ''], prefixes: [[]], accepts };
}

function firstMatch(module: ProgramModule, query: NameQuery, first?: Unit): Die | undefined {
  for (const { die } of matchesIn(unitsOf(module, first), query)) return die;
  return undefined;
}

// These two searches can cover a whole program, and every frame would repeat them.

/** The definition, in the same module, of a static member or an `extern` variable. */
export const definitionOfVariable = remembered((declaration: Die, module: ProgramModule) => {
  const defines = (other: Die) =>
    other.tag === Tag.variable &&
    isDefinition(other, module) &&
    (other.unit === declaration.unit || !isFileLocal(other));
  return firstMatch(module, queryForSame(declaration, defines), declaration.unit);
});

const definesRecord = (die: Die) =>
  isRecordTag(die.tag) && !die.flag(At.declaration) && !die.has(At.signature);

/** The definition of a struct or class that one unit only declares. */
export const definitionOfRecord = remembered(
  (declaration: Die, home: ProgramModule, program: Program): ModuleEntry | undefined => {
    const query = queryForSame(declaration, definesRecord);
    for (const module of modulesFrom(program, home)) {
      const die = firstMatch(module, query);
      if (die) return { die, module };
    }
    return undefined;
  },
);

const classesOf = remembered<Program, [], Map<string, ModuleEntry | undefined>>(() => new Map());

/** The class that a vtable is named after. */
export function definitionOfClass(program: Program, name: string, home?: ProgramModule) {
  const known = classesOf(program);
  if (known.has(name)) return known.get(name);
  const query = { path: splitQualifiedName(name), prefixes: [[]], accepts: definesRecord };
  // A class's vtable and its debug information are made together.
  const die = home && firstMatch(home, query);
  known.set(name, die && { die, module: home });
  return known.get(name);
}
