import { UserError } from '../../../app/errors';
import type { Definition } from '../../../app/model/breakpoints';
import { GdbError, type MiConnection } from '../mi/connection';
import { cli } from '../mi/quoting';

type Guard = Pick<Definition, 'condition' | 'thread'>;

/**
 * gdb deletes a thread's breakpoints with the thread, and refuses them before it exists, so the
 * thread goes in the condition: in C's syntax, and failing that in Ada's.
 */
export function joinThread({ condition, thread }: Guard): string[] {
  if (thread === undefined) return [condition];
  return [
    `$_gthread == ${thread}${condition && ` && (${condition})`}`,
    `$_gthread in ${thread}..${thread}${condition && ` and then (${condition})`}`,
  ];
}

export function splitThread(text: string): Guard {
  const match = /^\$_gthread (?:== |in \d+\.\.)(\d+)(?: (?:&&|and then) \((.*)\))?$/s.exec(text);
  return match ? { thread: Number(match[1]), condition: match[2] ?? '' } : { condition: text };
}

/** With `force`, a condition that is valid nowhere yet is kept, where gdb can do that. */
export async function setCondition(
  gdb: MiConnection,
  id: number,
  guard: Guard,
  force: boolean,
): Promise<void> {
  const commands = joinThread(guard).map((text) => `condition ${id} ${text}`);
  if (force) commands.push(`condition -force ${id} ${joinThread(guard)[0]}`);
  let refusal: GdbError | undefined;
  for (const command of commands) {
    try {
      await gdb.send(cli(command));
      return;
    } catch (error) {
      if (!(error instanceof GdbError)) throw error;
      refusal ??= error;
    }
  }
  throw new UserError(`The condition was refused: ${refusal?.message}`);
}
