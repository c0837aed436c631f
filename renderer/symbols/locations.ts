import { hexAddress } from '../../app/model/machine';
import type { VariableLocations } from '../../app/model/symbols';
import type { Variable } from '../../app/model/variables';
import { loadStack } from '../stack/stack-rows';
import { ask } from '../store/answers';
import { request } from '../store/requests';
import { selectedFrame, useSession } from '../store/session';

export const isPlainName = (name: string) => /^[\p{L}_][\p{L}\w]*$/u.test(name);

/** Of several locals with one name, the innermost is listed first and an argument is outermost. */
function countHiding(variable: Variable, locals: Variable[]): number {
  const namesakes = locals.filter(({ name }) => name === variable.name);
  const blocks = namesakes.filter(({ argument }) => !argument);
  return variable.argument
    ? blocks.length
    : Math.max(
        1,
        blocks.findIndex(({ ref }) => ref === variable.ref),
      );
}

/** Undefined if it is not a local variable of the selected frame. */
export async function locationsOf(variable: Variable): Promise<VariableLocations | undefined> {
  const state = useSession.getState();
  const { generation } = state;
  const frame = selectedFrame(state);
  if (!frame) return undefined;
  const { frames } = await loadStack(generation, frame.threadId, frame.level + 1);
  const own = frames[frame.level];
  if (!own) return undefined;
  const callee = frames.slice(0, frame.level).findLast(({ inlined }) => !inlined);
  const outward = frames.slice(frame.level);
  const host = outward.findIndex(({ inlined }) => !inlined);
  return request('variableLocations', {
    name: variable.name,
    // A caller is still inside its call, unless a signal or an exception broke in.
    address: hexAddress(BigInt(own.pc) - (callee && !callee.kind ? 1n : 0n)),
    inlining: host < 0 ? outward.length : host,
    hiddenBy: variable.shadowed
      ? countHiding(variable, await ask('locals', { generation, frame }))
      : 0,
  });
}
