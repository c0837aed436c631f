import type { SymbolEntry } from '../../app/model/symbols';
import { baseName } from '../../app/paths';
import { lazy } from '../binary/lazy';
import { demangle, readableName } from '../demangle/demangle';
import type { Abbreviation } from '../dwarf/abbreviations';
import { At, Form, Tag } from '../dwarf/constants';
import type { DebugInfo } from '../dwarf/debug-info';
import type { Die } from '../dwarf/die';
import { entriesNamed } from '../dwarf/name-index';
import { declaringScopeOf, functionNameOf, languageOf, qualifiedNameOf } from '../dwarf/names';
import { Op } from '../dwarf/operations';
import { Reader } from '../dwarf/reader';
import { unlessCorrupt } from '../binary/cursor';
import type { ListedSymbol } from '../elf/symbols';
import type { Module } from '../modules/module';
import type { TypeReader } from '../values/type-reader';
import { nameOfType } from '../values/type-names';
import type { Catalogue } from './catalogue';
import { declaredAt } from './declared-at';

/** A C function's static is `calls.0` to gcc, and `fetch.calls` to clang. */
const DOTTED = /^\w+\.[\w.]+$/;

const BLOCK_FORMS: number[] = [Form.exprloc, Form.block1];

/** Drops all but one of the symbols, such as a constructor's two, that read the same at one address. */
function listOf(module: Module, isFunction: boolean): ListedSymbol[] {
  const kept: ListedSymbol[] = [];
  const variantless = ({ name }: ListedSymbol) => name.replace(/([CD])[12]([EI])/, '$1$2');
  for (const symbol of module.symbols()?.list(isFunction) ?? []) {
    const last = kept.at(-1);
    if (last?.address !== symbol.address || variantless(last) !== variantless(symbol))
      kept.push(symbol);
  }
  return kept;
}

function catalogueOf(symbols: ListedSymbol[], nameOf: (symbol: ListedSymbol) => string) {
  const names = new Array<string | undefined>(symbols.length);
  return {
    count: symbols.length,
    name: (id: number) => (names[id] ??= nameOf(symbols[id]!)),
    stillMangled: (id: number) =>
      names[id] === undefined && /^_[ZR]/.test(symbols[id]!.name) ? symbols[id]!.name : undefined,
    size: (id: number) => symbols[id]!.size || undefined,
    address: (id: number) => (symbols[id]!.isThreadLocal ? undefined : symbols[id]!.address),
  };
}

export function functionsOf(module: Module): Catalogue {
  const symbols = listOf(module, true);
  return {
    ...catalogueOf(symbols, ({ name }) => readableName(name)),
    details(id) {
      const die = module.debugInfo?.functionAt(symbols[id]!.address);
      return die ? declaredAt(die) : {};
    },
  };
}

/** Most locals of optimised code have a list of locations, and are passed over unread. */
const mayBeStatic = ({ tag, attributes, forms }: Abbreviation) =>
  tag === Tag.variable && BLOCK_FORMS.includes(forms[attributes.indexOf(At.location)] ?? 0);

function fixedAddressOf(variable: Die): number | undefined {
  const { unit } = variable;
  const code = variable.block(At.location);
  if (code?.[0] !== Op.addr && code?.[0] !== Op.addrx) return undefined;
  return unlessCorrupt(() => {
    const reader = new Reader(code, unit.littleEndian, 1);
    const address =
      code[0] === Op.addr ? reader.address(unit.addressSize) : unit.indexedAddress(reader.uleb());
    return reader.atEnd ? address : undefined;
  });
}

function variablesByAddress(debugInfo: DebugInfo | undefined): Map<number, Die> {
  const variables = new Map<number, Die>();
  for (const unit of debugInfo?.sections.units() ?? []) {
    for (const die of unit.tree.descendantsOf(unit.root, mayBeStatic)) {
      const address = fixedAddressOf(die);
      if (address !== undefined && !variables.has(address)) variables.set(address, die);
    }
  }
  return variables;
}

function hostOf(variable: Die): Die | undefined {
  let scope = declaringScopeOf(variable);
  while (scope?.tag === Tag.lexicalBlock) scope = scope.parent;
  return scope?.tag === Tag.subprogram ? scope : undefined;
}

/** The name as source code has it, with its function's before that of a static. */
function scopedNameOf(variable: Die): string {
  const host = hostOf(variable);
  if (host) return `${functionNameOf(host)}::${variable.name}`;
  return qualifiedNameOf(variable, languageOf(variable)) ?? '';
}

export function variablesOf(module: Module, types: TypeReader): Catalogue {
  const symbols = listOf(module, false);
  const byAddress = lazy(() => variablesByAddress(module.debugInfo));
  const dieOf = ({ name, address, isThreadLocal }: ListedSymbol): Die | undefined => {
    if (!isThreadLocal) return byAddress().get(address);
    const ownName = /\w+$/.exec(demangle(name))?.[0] ?? name;
    for (const die of entriesNamed(ownName, module.debugInfo?.sections.units() ?? []))
      if (die.has(At.location) && (die.linkageName ?? die.name) === name) return die;
    return undefined;
  };
  const catalogue = catalogueOf(symbols, (symbol) => {
    const die = DOTTED.test(symbol.name) && dieOf(symbol);
    return die ? scopedNameOf(die) : readableName(symbol.name);
  });
  return {
    ...catalogue,
    details(id): Partial<SymbolEntry> {
      const die = dieOf(symbols[id]!);
      const note = symbols[id]!.isThreadLocal
        ? 'thread-local'
        : die && hostOf(die) && 'function static';
      if (!die) return { note };
      const [name, place] = [scopedNameOf(die), declaredAt(die)];
      const inFile = place.file ? [`'${baseName(place.file)}'::${name}`] : [];
      const expressions = [...new Set([name, `'${catalogue.name(id)}'`, ...inFile])];
      return { ...place, note, expressions, type: nameOfType(types.typeOf(die)) };
    },
  };
}
