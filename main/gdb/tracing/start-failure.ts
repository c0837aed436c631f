import { placeOf } from '../../../app/breakpoint-rules';
import { UserError } from '../../../app/errors';
import type { Breakpoint } from '../../../app/model/breakpoints';
import { baseName } from '../../../app/paths';
import type { TraceChecks } from './checks';

/** Refusals that are about no tracepoint in particular. */
const GENERAL =
  /^(No tracepoints|Tracing is already|Remote |Target does not support|May not|You can't)/;

function nameOf({ id, locations: [at], definition }: Breakpoint): string {
  const where = at?.file ? ` (${baseName(at.file)}:${at.line})` : '';
  return `tracepoint ${id}${where}${definition.enabled ? '' : ', though it is disabled'}`;
}

/**
 * gdb does not say which tracepoint it could not send. It sends them in order, disabled ones too,
 * and announces each, so that is the first of the `unsent`.
 */
export async function explainStartFailure(
  refusal: string,
  unsent: Breakpoint[],
  checks: TraceChecks,
): Promise<UserError> {
  const culprit = unsent.find(({ pending }) => !pending);
  const place = culprit && placeOf(culprit.definition);
  const sentence = refusal.replace(/\.?$/, '.');
  if (!place || GENERAL.test(refusal)) return new UserError(`Tracing did not start. ${sentence}`);
  const cause = await checks.definition([place], culprit.definition).then(
    () => `${sentence} Edit or delete it.`,
    (error: unknown) => (error instanceof UserError ? error.message : sentence),
  );
  return new UserError(`Tracing did not start, because of ${nameOf(culprit)}. ${cause}`);
}
