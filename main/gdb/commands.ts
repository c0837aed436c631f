import type { CommandRunner } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import { OPENS_BLOCK } from './breakpoints/script';
import type { FunctionCalls } from './calls';
import { GdbError } from './mi/connection';
import { textsOf } from './mi/fields';
import { cli, mi, oneLine } from './mi/quoting';
import type { GdbStack } from './stack';
import { mayHaveEffects } from './values/value-text';

/** In the foreground, these would keep gdb from answering until the program stops. */
const RUNS_PROGRAM =
  /^(r|run|starti?|c|cont|continue|fg|ni?|nexti?|si?|stepi?|fin|finish|u|until|advance|jump|signal|rc|r[ns]i?|reverse-\w+)(\s|$)/;
/** gdb's word for a `monitor` command that failed. The server has printed why. */
const RCMD_ERROR = /^Protocol error with Rcmd.*/;
const READS_TERMINAL = /^((pi|python-interactive|shell|!)$|(layout|tui|edit)\b)/;

export const runsProgram = (line: string) => RUNS_PROGRAM.test(line);

export function checkCommand(line: string): void {
  // gdb would take the requests that follow for the rest of the block.
  if (OPENS_BLOCK.test(oneLine(line)) || READS_TERMINAL.test(line)) {
    throw new UserError(
      'This command needs a terminal or more lines. Put it in a file, and run "source FILE".',
    );
  }
}

/** gdb's own commands, for a front that has no terminal to show the console in. */
export class GdbCommands implements CommandRunner {
  constructor(
    private readonly stack: GdbStack,
    private readonly calls: FunctionCalls,
    private readonly afterCommand: () => Promise<void>,
  ) {}

  async run(typed: string): Promise<string> {
    const line = typed.trim();
    checkCommand(line);
    const background = runsProgram(line) && !line.endsWith('&') ? ' &' : '';
    try {
      const command = cli(line + background);
      const { transcript } = await (mayHaveEffects(line)
        ? this.calls.sendCommand(command)
        : this.stack.request(null, command));
      return transcript;
    } catch (error) {
      if (!(error instanceof GdbError)) throw error;
      const message = error.message.replace(RCMD_ERROR, 'The server refused the command.');
      throw new GdbError(error.printed + message);
    } finally {
      // This fails when the command was `quit`, which is reported in its own way.
      await this.afterCommand().catch(() => {});
    }
  }

  async complete(frame: FrameRef | null, line: string): Promise<string[]> {
    const { data } = await this.stack.request(frame, mi`-complete ${oneLine(line)}`);
    return textsOf(data, 'matches');
  }
}
