import type { ReportThread, ReportVariable } from '../../app/crash-report';
import type { Architecture } from '../arch/architecture';
import type { ThreadState } from '../core/thread-state';
import { mpxStateOf } from '../mpx/violation';
import type { Stack } from '../unwind/stack';
import { FrameScope } from '../values/frame-scope';
import { foldStack } from './folding';
import { reportFrame } from './wire-forms';

export interface ReportOptions {
  /** Adds each frame's arguments and locals. Threads are then not grouped. */
  variables?: boolean;
  /** The fewest frames that a recursion must have to be folded. */
  foldFrom?: number;
}

const DEFAULT_FOLD_FROM = 12;

function variablesAt(stack: Stack, index: number): ReportVariable[] | undefined {
  const site = stack.sites[index]!;
  if (site.boundary || !site.module?.debugInfo) return undefined;
  const scope = new FrameScope(stack.frameAt(index)!, site.inlineDepth);
  return scope
    .variables()
    .map(({ name, kind, value }) => ({ name, kind, type: value.typeName, value: value.summary() }));
}

export function reportThreads(
  threads: { state: ThreadState; stack: Stack }[],
  architecture: Architecture,
  isFirstApart: boolean,
  { variables, foldFrom = DEFAULT_FOLD_FROM }: ReportOptions,
): ReportThread[] {
  const byStack = new Map<string, ReportThread>();
  return threads.map(({ state, stack }, position) => {
    const { sites, end } = stack;
    const ids = new Int32Array(sites.map(({ id }) => id));
    const isApart = variables || (isFirstApart && position === 0);
    const key = isApart ? undefined : `${end.reason} ${ids.join()}`;
    const twin = key === undefined ? undefined : byStack.get(key);
    const frames =
      twin?.frames ??
      foldStack(ids, foldFrom).map((fold) => ({
        ...reportFrame(sites[fold.index]!, fold.index),
        ...fold,
        variables: variables && !fold.omitted ? variablesAt(stack, fold.index) : undefined,
      }));
    const thread: ReportThread = {
      id: state.id,
      frames,
      frameCount: sites.length,
      end,
      sameStackAs: twin?.id,
      bounds: mpxStateOf(state, architecture)?.registers.map(({ lower, upper }) => ({
        lower,
        upper,
      })),
    };
    if (key !== undefined && !twin) byStack.set(key, thread);
    return thread;
  });
}
