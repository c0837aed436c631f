import { printable } from '../../../app/crash-report-text';
import { UserError } from '../../../app/errors';

const LONGEST_QUOTE = 300;
/** pyOCD reports a failure as it would any other output. */
const FAILURE = /^(Error|Transfer failed|Unexpected error): /;

/** A gdb server, whether gdb is connected to it or Faultline itself. */
export interface Server {
  /** Returns a reply for each. Nothing else reaches the target in between. */
  exchange(packets: string[]): Promise<string[]>;
  /** Returns what the command printed, or throws a `Refusal`. */
  monitor(command: string): Promise<string>;
}

/** A `monitor` command that failed, in the server's own words. */
export class Refusal extends UserError {
  constructor(
    command: string,
    readonly output: string,
  ) {
    const lines = output.split('\n').map((line) => line.trim());
    const words = [...new Set(lines.filter(Boolean))].slice(-3).join('; ');
    const quote = printable(words.slice(0, LONGEST_QUOTE).replace(/\.$/, ''));
    super(`The server refused "monitor ${command}"${quote && `: ${quote}`}.`);
  }
}

/** For a command that the server did not refuse outright. */
export function outputOf(command: string, output: string): string {
  if (FAILURE.test(output)) throw new Refusal(command, output);
  return output;
}

/** For a `catch`, where a refusal is an answer and any other error is not. */
export function keepRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  throw error;
}

export const ask = async (server: Pick<Server, 'exchange'>, packet: string) =>
  (await server.exchange([packet]))[0]!;
