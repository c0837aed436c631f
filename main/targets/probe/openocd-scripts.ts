import { UserError } from '../../../app/errors';
import { joinContinuedLines, splitWords } from '../../../app/shell-words';

const FLAGS: Record<string, string> = {
  ...{ '-f': '-f', '--file': '-f', '-c': '-c', '--command': '-c' },
  ...{ '-s': '-s', '--search': '-s' },
};
const ADVICE = "Name OpenOCD's scripts, such as interface/stlink.cfg target/stm32f4x.cfg.";

export interface ScriptOption {
  /** `-f` for a script, `-c` for a command, `-s` for a folder to search. */
  flag: string;
  value: string;
}

/** Takes a list of scripts, or a command line as it is pasted from a Makefile or a manual. */
export function scriptOptions(text: string): ScriptOption[] {
  const words = splitWords(joinContinuedLines(text));
  if (/(^|\/)openocd$/.test(words[0] ?? '')) words.shift();
  const options: ScriptOption[] = [];
  for (let word; (word = words.shift()) !== undefined;) {
    const [, given = '-f', joined] = /^(--\w+|-\w)=?(.*)$/s.exec(word) ?? [word, undefined, word];
    const flag = FLAGS[given];
    if (!flag) {
      throw new UserError(
        `${given} does not belong among the scripts. Put it in the server's arguments.`,
      );
    }
    const value = joined || words.shift();
    if (!value) throw new UserError(`Nothing follows ${given}. ${ADVICE}`);
    // OpenOCD puts a script's name between braces, and runs that as Tcl.
    if (flag === '-f' && /[{}]|\\$/.test(value))
      throw new UserError(`OpenOCD cannot take the name ${value}. Rename the script.`);
    options.push({ flag, value });
  }
  if (options.every(({ flag }) => flag === '-s')) throw new UserError(ADVICE);
  return options;
}
