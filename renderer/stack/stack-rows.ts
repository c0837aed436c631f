import type { Frame, FramePage, Inferior, Thread } from '../../app/model/execution';
import type { Variable } from '../../app/model/variables';
import { ask } from '../store/answers';
import type { TreeRow } from '../ui/tree';

export type StackRow = TreeRow &
  (
    | { kind: 'inferior'; inferior: Inferior }
    | { kind: 'thread'; thread: Thread }
    | { kind: 'frame'; threadId: number; frame: Frame }
    | { kind: 'argument'; threadId: number; frame: Frame; variable: Variable }
    | { kind: 'more'; threadId: number; shown: number }
    | { kind: 'problem'; message: string }
  );

export type Stack = FramePage & { problem?: string };

export const frameKey = (threadId: number, level: number): string => `frame ${threadId} ${level}`;

const FIRST_PAGE = 50;
const LARGEST_PAGE = 1000;

/** Loads at least `wanted` frames, in pages that grow as the user goes deeper. */
export async function loadStack(
  generation: number,
  threadId: number,
  wanted: number,
): Promise<Stack> {
  const frames: Frame[] = [];
  for (;;) {
    const count = Math.min(LARGEST_PAGE, Math.max(FIRST_PAGE, frames.length * 3));
    const page = await ask('frames', { generation, threadId, from: frames.length, count });
    frames.push(...page.frames);
    if (!page.more || frames.length >= wanted) return { frames, more: page.more };
  }
}

export function stackRows(
  inferiors: Inferior[],
  threads: Thread[],
  isOpen: (key: string) => boolean,
  stacks: Map<number, Stack>,
): StackRow[] {
  const rows: StackRow[] = [];
  const live = inferiors.filter(({ id }) => threads.some(({ inferiorId }) => inferiorId === id));
  const showsInferiors = live.some(({ id }) => id > 1);
  for (const inferior of live) {
    const key = `inferior ${inferior.id}`;
    if (showsInferiors)
      rows.push({ kind: 'inferior', key, depth: 0, expanded: isOpen(key), inferior });
    if (!isOpen(key)) continue;

    for (const thread of threads.filter(({ inferiorId }) => inferiorId === inferior.id)) {
      const threadId = thread.id;
      const expanded = thread.running ? undefined : isOpen(`thread ${threadId}`);
      rows.push({
        kind: 'thread',
        key: `thread ${threadId}`,
        depth: Number(showsInferiors),
        expanded,
        thread,
      });
      const stack = expanded ? stacks.get(threadId) : undefined;
      const depth = Number(showsInferiors) + 1;
      for (const frame of stack?.frames ?? []) {
        rows.push({ kind: 'frame', key: frameKey(threadId, frame.level), depth, threadId, frame });
      }
      if (stack?.more)
        rows.push({
          kind: 'more',
          key: `more ${threadId}`,
          depth,
          threadId,
          shown: stack.frames.length,
        });
      if (stack?.problem)
        rows.push({ kind: 'problem', key: `problem ${threadId}`, depth, message: stack.problem });
    }
  }
  return rows;
}
