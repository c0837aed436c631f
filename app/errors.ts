/** A failure whose message names the cause and the next step, and is shown as it stands. */
export class UserError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
