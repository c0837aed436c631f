import type { ElfSymbol, SymbolName, SymbolTable } from './symbols';

/** What start-up code calls the handler of all that nothing else handles. */
const DEFAULT_HANDLER =
  /^_*(int)?(default|dummy|unhandled|unused|unexpected|blocking|null)_?(user_)?(irq|int|interrupt|exception)?_?(handler|isr|irq)_?$/i;
const HANDLER = /handler|isr|irq|vector/i;
const MAX_LABELS = 32;

/** A place that assembly jumps to, such as `Infinite_Loop`. */
const isLocalLabel = ({ isLabel, binding, size }: SymbolName) =>
  isLabel && binding === 'local' && size === 0;

/** Higher for a definition than for what merely stands for it. A linker's aliases have no size. */
const standing = (name: SymbolName) =>
  8 * Number(DEFAULT_HANDLER.test(name.name)) +
  4 * Number(!isLocalLabel(name) && (name.isFunction || name.size > 0)) +
  2 * Number(name.binding !== 'weak') +
  Number(name.size > 0);

const isPublic = ({ name, binding }: SymbolName) =>
  2 * Number(binding !== 'local') + Number(!name.startsWith('_'));

/** Among equals the shortest is the familiar one: `printf`, not `iprintf`. */
const bestFirst = (a: SymbolName, b: SymbolName) =>
  standing(b) - standing(a) || isPublic(b) - isPublic(a) || a.name.length - b.name.length;

/**
 * Names firmware's code. In a system's libraries the weak name is the one that callers know. In
 * firmware it is one of a hundred handlers that nobody wrote, and says nothing of why it runs.
 */
export class FirmwareSymbols {
  private readonly byStart = new Map<bigint, ElfSymbol>();

  constructor(private readonly table: SymbolTable) {}

  at(address: bigint): ElfSymbol | undefined {
    const found = this.table.at(address);
    if (!found) return undefined;
    let symbol = this.byStart.get(found.address);
    if (!symbol) this.byStart.set(found.address, (symbol = this.choose(found)));
    return symbol;
  }

  private choose(found: ElfSymbol): ElfSymbol {
    const names = this.namesOfHost(found).sort(bestFirst);
    const [best = { ...found, binding: 'global', isLabel: false }] = names;
    const size = Math.max(found.size, ...names.map((each) => each.size));
    const isFunction = names.some((each) => each.isFunction || (each.isLabel && each.size > 0));
    const aliases = names.filter((each) => standing(each) < standing(best)).map(({ name }) => name);
    return { name: best.name, address: best.address, size, isFunction, aliases };
  }

  /** A function that gives no size reaches over its own labels. */
  private namesOfHost(found: ElfSymbol): SymbolName[] {
    const own = this.table.namesOf(found.address);
    const isInner = (name: SymbolName) => isLocalLabel(name) && !DEFAULT_HANDLER.test(name.name);
    let names = own;
    for (let labels = 0; names.length > 0 && names.every(isInner); labels++) {
      const before = labels < MAX_LABELS ? this.table.at(names[0]!.address - 1n) : undefined;
      if (before?.size !== 0) return own;
      names = this.table.namesOf(before.address);
    }
    const isHost = ({ isFunction, name }: SymbolName) => isFunction || DEFAULT_HANDLER.test(name);
    return names.some(isHost) ? names : own;
  }
}

/** Whether this is where the exceptions go that have no handler of their own. */
export function isDefaultHandler(symbol: ElfSymbol | undefined): symbol is ElfSymbol {
  if (!symbol) return false;
  const handlers = symbol.aliases?.filter((name) => HANDLER.test(name)) ?? [];
  return DEFAULT_HANDLER.test(symbol.name) || handlers.length > 1;
}
