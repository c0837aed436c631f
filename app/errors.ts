/** A failure whose message names the cause and the next step, and is shown as it stands. */
export class UserError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The program moved on before a request was answered, so nobody wants the answer. */
export class StaleError extends Error {
  constructor() {
    super('The program has moved on since this was asked.');
  }
}

/** A breakpoint that gdb can only set once there is a process. */
export class NeedsProcessError extends UserError {}

/** For a read whose failure only means that there is nothing to read. */
export function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
