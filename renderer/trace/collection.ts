import type { TraceScope } from '../../app/model/tracing';
import { ALL, ALL_LABELS, canonicalItem } from '../../app/trace-actions';

export type Offer = TraceScope & { stateVariables: string[] };

/** The rules by which entries move between the two lists of the Actions dialog. */
export class Collection {
  /** What each "All" entry covers. */
  private readonly covered: Map<string, string[]>;

  constructor(
    private readonly scope: Offer,
    readonly items: string[],
  ) {
    const names = (argument: boolean) =>
      scope.variables.flatMap((variable) => (variable.argument === argument ? variable.name : []));
    this.covered = new Map([
      [ALL.locals, names(false)],
      [ALL.arguments, names(true)],
      [ALL.registers, scope.registers],
    ]);
  }

  /** Expressions are never among these, so one that is ignored is gone. */
  get notCollected(): string[] {
    return this.listed.filter((item) => !this.has(item));
  }

  has(item: string): boolean {
    return this.items.includes(item) || this.coverOf(item) !== undefined;
  }

  /** The listed entry that some typed text names, if any. */
  named(text: string): string | undefined {
    const all = [...ALL_LABELS].find(([, label]) => label.toLowerCase() === text.toLowerCase());
    return [all?.[0], canonicalItem(text)].find(
      (item) => item && [...this.listed, ...this.items].includes(item),
    );
  }

  collect(added: string[]): Collection {
    const all = new Collection(this.scope, [...new Set([...this.items, ...added])]);
    return new Collection(
      this.scope,
      all.items.filter((item) => !all.coverOf(item)),
    );
  }

  /** Taking one entry out of an "All" leaves the others that it covered, if they can be had. */
  ignore(removed: string[]): Collection {
    const opened = removed.map((item) => this.coverOf(item));
    const isCollectable = (item: string) =>
      !this.scope.variables.some(({ name, absence }) => name === item && absence);
    const items = this.items.flatMap((item) =>
      opened.includes(item) ? this.covered.get(item)!.filter(isCollectable) : item,
    );
    return new Collection(
      this.scope,
      items.filter((item) => !removed.includes(item)),
    );
  }

  private get listed(): string[] {
    const { stateVariables, registers } = this.scope;
    const variables = [ALL.locals, ALL.arguments].flatMap((all) => this.covered.get(all)!);
    return [...this.covered.keys(), ...variables, ...stateVariables, ...registers];
  }

  private coverOf(item: string): string | undefined {
    return this.items.find((all) => this.covered.get(all)?.includes(item));
  }
}
