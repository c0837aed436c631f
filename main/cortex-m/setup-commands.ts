import type { CommandRunner } from '../../app/engine';
import { UserError, messageOf } from '../../app/errors';
import type { ProbeSetup } from '../../app/model/target';
import { checkCommand, runsProgram } from '../gdb/commands';
import { GdbError } from '../gdb/mi/connection';

const commandsIn = (lines: string[] = []) =>
  lines.map((line) => line.trim()).filter((line) => line && !line.startsWith('#'));

export function checkSetupCommands({ afterConnect = [], afterReset = [] }: ProbeSetup): void {
  for (const line of commandsIn([...afterConnect, ...afterReset])) {
    checkCommand(line);
    if (runsProgram(line)) {
      throw new UserError(
        `"${line}" would run the target before its breakpoints are set. Remove it, and use Reset and Run, or Flash and Run.`,
      );
    }
  }
}

/** One that fails must not keep the user from a target that has been halted for them. */
export async function runSetupCommands(
  lines: string[] | undefined,
  around: { gdb: Pick<CommandRunner, 'run'>; log(line: string): void; warn(message: string): void },
): Promise<void> {
  for (const line of commandsIn(lines)) {
    around.log(`(gdb) ${line}`);
    const printed = await around.gdb.run(line).catch((error: unknown) => {
      if (!(error instanceof GdbError)) throw error;
      const why = messageOf(error).trim().split('\n').join(' ');
      around.warn(`"${line}" failed: ${why.replace(/\.?$/, '.')} Correct it in Connect to Probe.`);
      return messageOf(error);
    });
    for (const each of printed.split('\n')) if (each) around.log(each);
  }
}
