import { define, placeOf } from '../../../app/breakpoint-rules';
import { UserError } from '../../../app/errors';
import type { Payload, Reply } from '../../../app/ipc';
import type { Definition, Place } from '../../../app/model/breakpoints';
import type { SourceLine } from '../../../app/model/execution';
import type { TraceSettings } from '../../../app/model/tracing';
import { baseName } from '../../../app/paths';
import {
  TIMESTAMP,
  actionLines,
  assignedVariables,
  evaluatedIn,
  parseActions,
  textOfString,
  withReferents,
} from '../../../app/trace-actions';
import { listOf } from '../../../app/wording';
import type { GdbEngine } from '../../gdb/gdb-engine';
import type { Use } from '../../gdb/tracing/agent';
import type { BreakpointKeeper } from '../breakpoint-keeper';
import type { SourceFiles } from '../source-files';
import { assignsTo, lineAfter } from './value-place';

const STRING_TYPE = /^(const )?char \*( const)?$/;
/** Of libstdc++'s vector and array. */
const ELEMENT_STORAGE = ['_M_impl._M_start', '_M_elems'];

const usesVariable = ({ trigger, condition, commands }: Definition, name: string) =>
  trigger.kind === 'trace' &&
  [condition, ...commands]
    .join()
    .split(/[^\w$]/)
    .includes(name);

/** Adds and edits tracepoints, several at a time. */
export class TracepointActions {
  constructor(
    private readonly engine: GdbEngine,
    private readonly keeper: BreakpointKeeper,
    private readonly sources: SourceFiles,
  ) {}

  /** All of it is done, or none. */
  async save({ ids, places, fast, actions, ...rest }: Payload<'saveTracepoints'>): Promise<void> {
    const { keeper } = this;
    const options = {
      condition: rest.condition,
      passCount: rest.passCount || undefined,
      commands: actions,
    };
    const before = keeper.all.filter(({ id }) => ids.includes(id));
    const known = new Set(keeper.all.map(({ id }) => id));
    const { tracing } = this.engine;
    const { settings } = tracing.experiment;
    const planned = assignedVariables(evaluatedIn(parseActions(actions))).filter(
      (name) => name !== TIMESTAMP && !settings.variables.some((known) => known.name === name),
    );
    const edited = before.flatMap(({ definition }) => placeOf(definition) ?? []);
    await tracing.checks.definition([...edited, ...places], options, planned);
    const added = planned.map((name) => ({ name, initial: '0' }));
    if (added.length > 0)
      await tracing.configure({ ...settings, variables: [...settings.variables, ...added] });
    try {
      for (const place of places) await keeper.add(define({ kind: 'trace', place, fast }, options));
      for (const { id, definition, parked } of before) {
        const { trigger } = definition;
        if (trigger.kind !== 'trace') continue;
        await keeper.change(id, { ...options, trigger: { ...trigger, fast } });
        // The edit may be the cure, as when a rebuild has renamed what it collects.
        if (parked?.cause === 'refused' && keeper.all.some((each) => each.id === id))
          await keeper.enable([id], true);
      }
    } catch (error) {
      await keeper.remove(keeper.all.flatMap(({ id }) => (known.has(id) ? [] : id)));
      for (const { id, definition } of before) await this.putBack(id, definition);
      if (added.length > 0) await tracing.configure(settings);
      throw error;
    }
  }

  /** One tracepoint that names a state variable that is gone would keep them all from starting. */
  async setSettings(settings: TraceSettings): Promise<void> {
    const { tracing } = this.engine;
    for (const { name } of tracing.experiment.settings.variables) {
      if (settings.variables.some((kept) => kept.name === name)) continue;
      const users = this.keeper.all.filter(({ definition }) => usesVariable(definition, name));
      if (users.length === 0) continue;
      const numbers = listOf(users.map(({ id }) => (id > 0 ? id : 'one that is not set')));
      throw new UserError(
        `${name} is used by tracepoint${users.length > 1 ? 's' : ''} ${numbers}. Take it out there before you remove or rename it.`,
      );
    }
    await tracing.configure(settings);
  }

  async traceValue(clicked: SourceLine, expression: string): Promise<Reply<'traceValue'>> {
    const lines = this.sources.text(clicked.file)?.text.split('\n') ?? [];
    const isAssigned = assignsTo(lines[clicked.line - 1] ?? '', expression);
    const after = isAssigned ? await this.placeAfter(clicked, lines, expression) : undefined;
    const place = after ?? clicked;
    const [at] = await this.engine.breakpoints.locate(place);
    if (!at)
      throw new UserError(
        `No loaded code has line ${place.line}. Run until its library is loaded.`,
      );
    const column = await this.collectable(place, expression);

    const { variables } = await this.engine.tracing.scopes.list([place]);
    const isString = variables.some(
      ({ name, type }) => name === expression && STRING_TYPE.test(type),
    );
    await this.collectAt(
      place,
      at.address,
      withReferents([column], variables),
      isString ? '/s' : '',
    );
    if (await this.isStringObject(place, column))
      await this.collectAt(place, at.address, [textOfString(column)], '/s');
    const where = `${baseName(place.file)}:${at.line ?? place.line}`;
    const when = isAssigned ? `, ${after ? 'after' : 'just before'} it is assigned` : '';
    return { column, remark: `Tracing ${expression} at ${where}${when}` };
  }

  /** A container's `[]` is a call, which gdbserver cannot make, but it can index the storage. */
  private async collectable(place: Place, expression: string): Promise<string> {
    const indexed = expression.includes('[') ? ELEMENT_STORAGE : [];
    let refusal: unknown;
    for (const form of [
      expression,
      ...indexed.map((member) => expression.replaceAll('[', `.${member}[`)),
    ]) {
      try {
        await this.engine.tracing.checks.expression([place], form, 'collect');
        return form;
      } catch (error) {
        refusal ??= error;
      }
    }
    throw refusal;
  }

  /** gdb's `.` also follows a pointer, which may be null, and that would end the experiment. */
  private async isStringObject(place: Place, expression: string): Promise<boolean> {
    const compiles = (text: string, use: Use) =>
      this.engine.tracing.checks.expression([place], text, use).then(
        () => true,
        () => false,
      );
    return (
      (await compiles(textOfString(expression), 'collect')) &&
      !(await compiles(`!(${expression})`, 'condition'))
    );
  }

  private async collectAt(
    place: Place,
    address: string | undefined,
    items: string[],
    modifier: string,
  ) {
    const here = this.keeper.all.find(
      ({ definition, locations }) =>
        definition.trigger.kind === 'trace' && locations.some((at) => at.address === address),
    );
    const actions = parseActions(here?.definition.commands ?? []);
    const collects = actions.filter((action) => action.kind === 'collect');
    const added = items.filter((item) => !collects.some((action) => action.items.includes(item)));
    const alike = collects.find((action) => action.modifier === modifier);
    if (alike) alike.items.push(...added);
    else if (added.length > 0) actions.unshift({ kind: 'collect', modifier, items: added });
    const commands = actions.flatMap(actionLines);
    if (here) await this.keeper.change(here.id, { commands, enabled: true });
    else await this.keeper.add(define({ kind: 'trace', place, fast: false }, { commands }));
  }

  /** A line that runs whenever the assignment has, and still has the variable. */
  private async placeAfter(clicked: SourceLine, lines: readonly string[], expression: string) {
    const { breakpoints } = this.engine;
    const line = lineAfter(lines, clicked.line);
    if (!line) return undefined;
    const place = { file: clicked.file, line };
    const [from] = await breakpoints.locate(clicked);
    const [to] = await breakpoints.locate(place);
    // Past a brace that has no code, gdb would go on to a line outside the loop.
    const leavesBlock = lines
      .slice(line - 1, (to?.line ?? 0) - 1)
      .some((text) => text.includes('}'));
    if (!to || to.function !== from?.function || leavesBlock) return undefined;
    return this.collectable(place, expression).then(
      () => place,
      () => undefined,
    );
  }

  private async putBack(id: number, definition: Definition): Promise<void> {
    const isThere = this.keeper.all.some((breakpoint) => breakpoint.id === id);
    if (isThere) await this.keeper.change(id, { passCount: undefined, ...definition });
    else await this.keeper.add(definition);
  }
}
