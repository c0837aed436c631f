import { UserError } from '../../../app/errors';
import type { Definition, Place } from '../../../app/model/breakpoints';
import { ALL, ALL_LABELS, TIMESTAMP, parseActions, plainActions } from '../../../app/trace-actions';
import type { AgentCompiler, Use } from './agent';
import { explainRefusal, explainUnreachable, isOptimisedOut, unknownVariableIn } from './refusals';
import type { TraceScopes } from './scope';

/** gdb takes these as words of `collect`, and not as expressions. */
const KEYWORDS = [ALL.registers, '$_sdata'];

/**
 * gdb takes a condition or `$locals` unchecked, and then refuses to start the whole experiment.
 * These throw a UserError beforehand. `planned` are state variables that are about to be made.
 */
export class TraceChecks {
  constructor(
    private readonly compiler: AgentCompiler,
    private readonly scopes: TraceScopes,
  ) {}

  async definition(
    places: Place[],
    { condition, commands }: Pick<Definition, 'condition' | 'commands'>,
    planned: string[] = [],
  ): Promise<void> {
    if (condition) await this.expression(places, condition, 'condition', planned);
    for (const { kind, items } of plainActions(parseActions(commands)))
      for (const item of items) await this.expression(places, item, kind, planned);
  }

  async expression(places: Place[], text: string, use: Use, planned: string[] = []): Promise<void> {
    if (use === 'collect' && KEYWORDS.includes(text)) return;
    for (const place of places) {
      const isAll = use === 'collect' && (text === ALL.locals || text === ALL.arguments);
      const problem = await (isAll
        ? this.problemOfAll(place, text)
        : this.problemOf(place, text, use, planned));
      const where =
        places.length > 1 ? `At ${'line' in place ? `line ${place.line}` : place.spec}: ` : '';
      if (problem) throw new UserError(where + problem);
    }
  }

  private async problemOf(place: Place, text: string, use: Use, planned: string[]) {
    for (let form = text; ;) {
      const refusal = await this.compiler.refusalOf(place, form, use);
      const unknown = refusal && unknownVariableIn(refusal);
      if (!unknown || !planned.includes(unknown) || unknown === TIMESTAMP)
        return refusal && explainRefusal(text, refusal, use === 'condition');
      // The built-in one stands in, so that the rest is checked and nothing is made yet.
      form = form.replace(/\$\w+/g, (name) => (name === unknown ? TIMESTAMP : name));
    }
  }

  /** gdb passes over what is optimised out, but not over what it cannot translate. */
  private async problemOfAll(place: Place, all: string) {
    const unreachable: string[] = [];
    const others: string[] = [];
    for (const { name, argument } of (await this.scopes.variablesOf(place)) ?? []) {
      if (argument !== (all === ALL.arguments)) continue;
      const refusal = await this.compiler.refusalOf(place, name, 'collect');
      if (!refusal) others.push(name);
      else if (!isOptimisedOut(refusal) && !refusal.startsWith('No symbol')) unreachable.push(name);
    }
    const named = others.filter((name) => !name.startsWith('__'));
    return unreachable.length > 0 && explainUnreachable(ALL_LABELS.get(all)!, unreachable, named);
  }
}
