import { define, linesIn, requestedLine } from '../../../app/breakpoint-rules';
import { UserError, messageOf } from '../../../app/errors';
import type { Breakpoint } from '../../../app/model/breakpoints';
import { actionLines, parseActions } from '../../../app/trace-actions';
import { listOf } from '../../../app/wording';
import type { TraceService } from '../../native/trace-service';
import type { LiveDebuggee } from '../live-debuggee';
import type { StateStore } from '../state-store';

type Definitions = ReturnType<TraceService['definitions']>;
type Recorded = Definitions['tracepoints'][number];

/** gdb parses a definition as it takes it, and a file from elsewhere must get no call in. */
const CALL = /(?<!\bsizeof\s*)(?<=[\w>\]])\s*\(|\)\s*\((?!\s*[\w$]+\s*\))/;

const tidied = (commands: string[]) => parseActions(commands).flatMap(actionLines);
const askedLine = ({ at, line }: Recorded) => Number(/(?:-line |:)(\d+)$/.exec(at)?.[1] ?? line);

function isAtPlaceOf(recorded: Recorded, file: string, own: Breakpoint): boolean {
  const lines = linesIn(file, own);
  if (lines.length > 0) lines.push(requestedLine(own.definition)?.line ?? 0);
  return lines.some((line) => line === recorded.line || line === askedLine(recorded));
}

function isAsRecorded({ condition, passCount, commands }: Recorded, { definition }: Breakpoint) {
  return (
    definition.condition === condition &&
    (definition.passCount ?? 0) === passCount &&
    tidied(definition.commands).join() === tidied(commands).join()
  );
}

/** It goes by the line that its address is on, so nothing in a source string is evaluated. */
function definitionOf(recorded: Recorded, file: string | undefined) {
  const { fast, enabled, condition, passCount } = recorded;
  const line = askedLine(recorded);
  const commands = tidied(recorded.commands);
  if (!file || !line) throw new UserError('It is on no line of this program.');
  const expressions = [condition, ...commands.map((action) => action.replace(/^\S+/, ''))];
  if (expressions.some((text) => CALL.test(text))) throw new UserError('It would call a function.');
  return define(
    { kind: 'trace', place: { file, line }, fast },
    { enabled, condition, commands, passCount: passCount || undefined },
  );
}

/** Gives a program the tracepoints of a file, except where it has its own, which are the newer. */
export async function adoptDefinitions(
  { tracepoints, variables }: Definitions,
  { breakpoints: { keeper }, engine: { tracing }, sources }: LiveDebuggee,
  store: StateStore,
): Promise<void> {
  const { settings } = tracing.experiment;
  const added = variables
    .map(({ name, initial }) => ({ name: `$${name}`, initial: String(initial) }))
    .filter(({ name }) => !settings.variables.some((known) => known.name === name));
  await tracing.configure({ ...settings, variables: [...settings.variables, ...added] });

  const own = keeper.all.filter(({ definition }) => definition.trigger.kind === 'trace');
  const edited = new Set<number>();
  const problems: string[] = [];
  for (const recorded of tracepoints) {
    const file = recorded.file && sources.resolve(recorded.file);
    const here = file ? own.filter((each) => isAtPlaceOf(recorded, file, each)) : [];
    try {
      if (here.length === 0) await keeper.add(definitionOf(recorded, file));
      else if (!here.some((each) => isAsRecorded(recorded, each)) && here[0]!.id > 0)
        edited.add(here[0]!.id);
    } catch (error) {
      problems.push(`Tracepoint ${recorded.number}: ${messageOf(error)}`);
    }
  }
  if (edited.size > 0) {
    store.notify(
      'info',
      `This trace was recorded with other settings than tracepoint${edited.size > 1 ? 's' : ''} ${listOf([...edited])} ${edited.size > 1 ? 'have' : 'has'} now. Yours are kept.`,
    );
  }
  if (problems.length > 0) throw new UserError(problems.slice(0, 3).join(' '));
}
