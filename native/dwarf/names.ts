import { demangledName } from '../demangle/demangle';
import { At, type Language, Tag } from './constants';
import type { Die } from './die';

const DEEPEST_NESTING = 64;

export const ANONYMOUS_NAMESPACE = '(anonymous namespace)';

export const isRecordTag = (tag: number) =>
  tag === Tag.structureType || tag === Tag.classType || tag === Tag.unionType;

/** gcc's `long unsigned int` as people, and gdb, write it: `unsigned long`. */
export function conventionalName(name: string): string {
  return name.replace(
    /\b(long long|long|short) (unsigned )?int\b/g,
    (_match, length: string, sign: string | undefined) => (sign ?? '') + length,
  );
}

const comparable = (name: string) => conventionalName(name).replaceAll(' ', '');

/** Ignores the differences in how compilers and people spell template arguments. */
export const isSameName = (a: string, b: string) => a === b || comparable(a) === comparable(b);

/** The namespace, type or function in which the entry was declared. */
export function declaringScopeOf(die: Die): Die | undefined {
  return die.lineage().at(-1)?.parent;
}

/** With type units, a scope can be a nameless stand-in for the real type. */
const definitionOf = (die: Die) => die.reference(At.signature) ?? die;

/**
 * The namespaces and types around the entry, outermost first. The search stops at a function.
 * @param asWritten Leaves out the scopes that source code need not name.
 */
export function scopeNamesOf(die: Die, asWritten = false): string[] {
  const names: string[] = [];
  let scope = declaringScopeOf(die);
  for (let depth = 0; scope && depth < DEEPEST_NESTING; depth++) {
    scope = definitionOf(scope);
    const { tag, name } = scope;
    if (tag === Tag.namespace) {
      const isImplied = name === undefined || scope.flag(At.exportSymbols);
      if (!asWritten || !isImplied) names.unshift(name ?? ANONYMOUS_NAMESPACE);
    } else if (isRecordTag(tag) || tag === Tag.enumerationType) {
      const opensScope = tag !== Tag.enumerationType || scope.flag(At.enumClass);
      if (name !== undefined && opensScope) names.unshift(name);
    } else {
      break;
    }
    scope = declaringScopeOf(scope);
  }
  return names;
}

export function qualifiedNameOf(die: Die, language: Language): string | undefined {
  const { name } = die;
  if (name === undefined || language === 'c') return name;
  return [...scopeNamesOf(die), name].join('::');
}

/** Link-time optimisation marks a whole unit with one language, so the declaration decides. */
export function languageOf(die: Die): Language {
  const languages = die.lineage().map(({ unit }) => unit.language);
  return languages.reverse().find((language) => language !== undefined) ?? 'c';
}

/** A function's name as gdb's backtrace has it: qualified, with no parameters. */
export function functionNameOf(die: Die): string | undefined {
  const language = languageOf(die);
  // A Rust symbol lacks the generic arguments that the entry's own name has.
  const linkageName = language === 'rust' ? undefined : die.linkageName;
  if (linkageName !== undefined) return demangledName(linkageName);
  const name = qualifiedNameOf(die, language);
  return name && conventionalName(name);
}
