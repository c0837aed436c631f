import { At, type Language, Tag } from '../dwarf/constants';
import { isFunctionScope } from '../dwarf/debug-info';
import { declarationsOf, hasFixedAddress } from '../dwarf/declarations';
import type { Die } from '../dwarf/die';
import { ANONYMOUS_NAMESPACE, isRecordTag, languageOf, scopeNamesOf } from '../dwarf/names';
import { BuiltinTypes } from './builtin-types';
import { fileAddressIn, type ModuleEntry } from './call-graph';
import type { Datum, Target } from './datum';
import type { Names } from './expression/names';
import { FrameLocator } from './frame-locator';
import { definitionOfClass, findGlobal } from './global-names';
import { memberOf } from './members';
import { type FrameSetting, ModuleReader } from './module-reader';
import type { ProgramFrame, ProgramModule } from './program';
import { registerValue } from './registers';
import { splitQualifiedName } from './type-names';
import type { Type } from './types';

export const isVariable = ({ tag }: Die) =>
  tag === Tag.variable || tag === Tag.formalParameter || tag === Tag.constant;

const isValue = (die: Die) =>
  isVariable(die) ||
  die.tag === Tag.subprogram ||
  die.tag === Tag.enumerator ||
  die.tag === Tag.member;

const isTagged = ({ tag }: Die) => isRecordTag(tag) || tag === Tag.enumerationType;

const isType = (die: Die) => isTagged(die) || die.tag === Tag.typedef || die.tag === Tag.baseType;

/** The scopes of one function among those that are inlined into each other. */
function scopesOfCall(scopes: Die[], inlineDepth: number): Die[] {
  const ends = scopes.flatMap((scope, index) => (isFunctionScope(scope) ? index + 1 : []));
  const end = ends[inlineDepth];
  return end === undefined ? [] : scopes.slice(ends[inlineDepth - 1] ?? 0, end);
}

/** What names mean at one place in the program. */
export class FrameNames implements Names, FrameSetting {
  readonly target: Target;
  readonly locator: FrameLocator;
  readonly language: Language;
  /** What each scope of the function declares, innermost first. */
  readonly declarations: (readonly Die[])[];
  private readonly module: ProgramModule | undefined;
  private readonly scopes: Die[];
  /** These include the scopes of the functions that this one is inlined into. */
  private readonly allScopes: Die[];
  private readonly readers = new Map<ProgramModule, ModuleReader>();

  constructor(
    readonly frame: ProgramFrame,
    inlineDepth: number,
  ) {
    const { program, machine, lookupAddress } = frame;
    const module = (this.module = program.moduleAt(lookupAddress));
    this.allScopes = module?.debugInfo?.scopesAt(fileAddressIn(module, lookupAddress)) ?? [];
    this.scopes = scopesOfCall(this.allScopes, inlineDepth);
    this.declarations = this.scopes.map((scope) => declarationsOf(scope));
    const host = this.scopes.at(-1);
    this.language = host ? languageOf(host) : 'c';
    this.target = {
      program,
      memory: machine.memory,
      builtins: new BuiltinTypes(program.architecture),
      classNamed: (name, near) => {
        const found = definitionOfClass(program, name, program.moduleAt(near));
        return found && this.readerOf(found.module).types.read(found.die);
      },
    };
    this.locator = new FrameLocator(frame, ({ die, module }) =>
      this.readerOf(module).integerOfVariable(die),
    );
  }

  readerOf(module: ProgramModule): ModuleReader {
    let reader = this.readers.get(module);
    if (!reader) this.readers.set(module, (reader = new ModuleReader(this, module)));
    return reader;
  }

  instanceOf(variable: Die): Die {
    if (variable.has(At.location)) return variable;
    const inScope = this.allScopes.flatMap((scope) => declarationsOf(scope));
    return inScope.find((die) => die.reference(At.abstractOrigin) === variable) ?? variable;
  }

  /** The value of one of `declarations`. */
  localValue(die: Die): Datum | undefined {
    return this.module && this.readerOf(this.module).valueOf(die);
  }

  value(name: string): Datum | undefined {
    const local = this.findLocal(name, isValue);
    if (local) return this.localValue(local);
    const member = this.memberOfThis(name);
    if (member) return member;
    const found = this.findGlobal(name, isValue);
    return found ? this.readerOf(found.module).valueOf(found.die) : this.staticOfFunction(name);
  }

  type(name: string, keyword?: string): Type | undefined {
    let found: ModuleEntry | undefined;
    const local = this.findLocal(name, keyword ? isTagged : (die) => isType(die) || isValue(die));
    if (local) {
      found = this.module && { die: local, module: this.module };
    } else if (keyword) {
      found = this.findGlobal(name, isTagged);
    } else if (!this.memberOfThis(name)) {
      // One search finds whichever is nearer. A constructor does not hide its class.
      const hides = (die: Die) => isValue(die) && die.name !== scopeNamesOf(die).at(-1);
      const names = (die: Die) => isType(die) && !(this.language === 'c' && isTagged(die));
      found =
        this.findGlobal(name, (die) => names(die) || hides(die)) ?? this.findGlobal(name, isTagged);
    }
    return found && isType(found.die)
      ? this.readerOf(found.module).types.read(found.die)
      : undefined;
  }

  register(name: string): Datum | undefined {
    return registerValue(this.target, this.frame.machine.registers, name);
  }

  private findLocal(name: string, accepts: (die: Die) => boolean): Die | undefined {
    return this.declarations
      .flat()
      .flatMap((die) => (die.tag === Tag.enumerationType ? [die, ...die.children()] : die))
      .find((die) => accepts(die) && die.name === name);
  }

  private memberOfThis(name: string): Datum | undefined {
    const self = this.language === 'c++' ? this.findLocal('this', isVariable) : undefined;
    return self && memberOf(this.localValue(self)?.pointee(), name);
  }

  /** gdb's `function::variable`, for a static variable. */
  private staticOfFunction(name: string): Datum | undefined {
    const path = splitQualifiedName(name);
    const last = path.pop();
    if (path.length === 0) return undefined;
    const host = this.findGlobal(path.join('::'), ({ tag }) => tag === Tag.subprogram);
    const die =
      host && declarationsOf(host.die).find((die) => isVariable(die) && die.name === last);
    if (!die || !hasFixedAddress(die)) return undefined;
    return this.readerOf(host.module).valueOf(die);
  }

  private findGlobal(name: string, accepts: (die: Die) => boolean): ModuleEntry | undefined {
    const isAbsolute = name.startsWith('::');
    const path = splitQualifiedName(isAbsolute ? name.slice(2) : name);
    const prefixes = isAbsolute ? [[]] : this.visibleScopes();
    // After link-time optimisation, a function's code and its declaration are in different units.
    const units =
      this.scopes
        .at(-1)
        ?.lineage()
        .map(({ unit }) => unit) ?? [];
    return findGlobal(
      this.target.program,
      { path, prefixes, accepts },
      { module: this.module, units },
    );
  }

  /** The namespaces and classes around the function, nearest first, then those of `using`. */
  private visibleScopes(): string[][] {
    const host = this.scopes.at(-1);
    if (!host || this.language === 'c') return [[]];
    const names = scopeNamesOf(host);
    const enclosing = names.map((_name, index) => names.slice(0, names.length - index));
    const used = [...this.declarations.flat(), ...host.unit.root.children(Tag.importedModule)]
      .filter(({ tag }) => tag === Tag.importedModule)
      .flatMap((directive) => directive.reference(At.import) ?? [])
      .map((namespace) => [...scopeNamesOf(namespace), namespace.name ?? ANONYMOUS_NAMESPACE]);
    return [...enclosing, [], ...used];
  }
}
